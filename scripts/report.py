from pathlib import Path

from chordwise.campaign.job import running
from chordwise.reports.campaign_report import write_report
from chordwise.reports.figures.sizes import overlay_panels
from chordwise.reports.sample_figures import save_panels

with running(globals()) as job:
    results = job.read_results()
    recommended = {name: found[0] for name, found in results.items()}
    save_panels(overlay_panels(recommended), Path(job.output.figures))
    sections = [Path(folder) for folder in job.input.sections]
    page, given = Path(job.output.page), job.params
    write_report(
        page, results, given.failures, given.notices, sections, given.overridden, given.notes
    )
