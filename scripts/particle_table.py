from pathlib import Path

from chordwise.campaign.job import running
from chordwise.reports.tables import particle_rows, write_csv

with running(globals()) as job:
    write_csv(Path(job.output[0]), particle_rows(job.read("shapes")))
