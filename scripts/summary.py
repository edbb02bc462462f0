from pathlib import Path

from chordwise.campaign.job import running
from chordwise.campaign.store import open_stage
from chordwise.reports.tables import failure_row, summary_rows, write_csv

with running(globals()) as job:
    comparisons = {path.parent.name: open_stage(path) for path in map(Path, job.input.comparisons)}
    rows = [
        row
        for name, found in job.read_results().items()
        for row in summary_rows(name, found, comparisons.get(name))
    ]
    rows += [failure_row(name, message) for name, message in job.params.failures.items()]
    write_csv(Path(job.output[0]), rows)
