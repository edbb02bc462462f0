from pathlib import Path

from chordwise.campaign.job import running
from chordwise.campaign.store import open_stage
from chordwise.reports.campaign_report import write_report
from chordwise.reports.figures.sizes import overlay_panels
from chordwise.reports.sample_figures import save_panels

with running(globals()) as job:
    results = job.read_results()
    recommended = {name: found[0] for name, found in results.items()}
    # A single sample's own section has the same picture.
    save_panels(overlay_panels(recommended) if len(results) > 1 else [], Path(job.output.figures))
    write_report(
        Path(job.output.page),
        results,
        job.params.failures,
        job.params.notices,
        [Path(folder) for folder in job.input.sections],
        job.params.overridden,
        job.params.notes,
        {path.parent.name: open_stage(path) for path in map(Path, job.input.comparisons)},
    )
