from pathlib import Path

from chordwise.campaign.job import running
from chordwise.reports.tables import distribution_rows, write_csv

with running(globals()) as job:
    write_csv(Path(job.output[0]), distribution_rows(job.read_results()[job.sample]))
