from pathlib import Path

from chordwise.campaign.job import running
from chordwise.chords.bayes.settings import SeriesSettings
from chordwise.process.trends.series import follow_run
from chordwise.reports.tables import trend_rows, write_csv

with running(globals()) as job:
    stages = job.read("cld"), job.read("prior"), job.read("matrices"), job.read("final")
    trend = follow_run(*stages, job.settings("series", SeriesSettings), job.progress)
    job.write(trend, "dataset")
    write_csv(Path(job.output.table), trend_rows(trend))
