from pathlib import Path

from chordwise.campaign.job import running
from chordwise.reference.comparison import compare, comparison_rows
from chordwise.reference.repeats import choose_records
from chordwise.reference.settings import ReferenceSettings
from chordwise.reports.figures.reference import reference_panel
from chordwise.reports.sample_figures import save_panels
from chordwise.reports.tables import write_csv

with running(globals()) as job:
    settings = job.settings("reference", ReferenceSettings)
    records = choose_records(job.read("records"), job.sample, settings)
    results = job.read_results()[job.sample]
    comparison = compare(
        results, records, settings, job.read_optional("repeats"), job.params.calibrated_on
    )
    job.write(comparison, "dataset")
    write_csv(Path(job.output.table), comparison_rows(comparison))
    save_panels([reference_panel(comparison)], Path(job.output.figures))
