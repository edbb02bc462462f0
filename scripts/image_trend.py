from pathlib import Path

from chordwise.campaign.job import running
from chordwise.process.trends.image_trend import follow_frames
from chordwise.reports.tables import trend_rows, write_csv

with running(globals()) as job:
    trend = follow_frames(job.read("shapes"), job.tumbling)
    job.write(trend, "dataset")
    write_csv(Path(job.output.table), trend_rows(trend))
