from pathlib import Path

from chordwise.campaign.job import running
from chordwise.chords.bayes.settings import SeriesSettings
from chordwise.process.trends.conditions import with_conditions
from chordwise.process.trends.series import follow_run
from chordwise.process.trends.settings import LogSettings
from chordwise.reports.tables import EVENT_COLUMNS, event_rows, trend_rows, write_csv

with running(globals()) as job:
    stages = job.read("cld"), job.read("prior"), job.read("matrices"), job.read("final")
    trend = follow_run(*stages, job.settings("series", SeriesSettings), job.progress, job.threads)
    if (log := job.read_optional("process_log")) is not None:
        trend = with_conditions(trend, log, job.settings("log", LogSettings).clock_offset_s)
    job.write(trend, "dataset")
    write_csv(Path(job.output.table), trend_rows(trend))
    write_csv(Path(job.output.events), event_rows(trend), EVENT_COLUMNS)
