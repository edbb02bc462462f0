from chordwise.campaign.job import running
from chordwise.process.trends.settings import LogSettings
from chordwise.readers.logs.process_log import read_log
from chordwise.readers.settings import ReadingSettings

with running(globals()) as job:
    reading, log = job.settings("reading", ReadingSettings), job.settings("log", LogSettings)
    job.write(read_log(job.source, reading, log.temperature_column, log.plot_columns))
