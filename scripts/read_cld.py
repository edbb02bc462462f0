from pathlib import Path

from chordwise.campaign.job import running
from chordwise.process.trends.periods import Period
from chordwise.process.trends.selection import select_scans
from chordwise.process.trends.settings import ScanSettings
from chordwise.readers.chords.joined import read_exports
from chordwise.readers.settings import ReadingSettings

with running(globals()) as job:
    paths = [Path(path) for path in job.params.source]
    cld = read_exports(paths, job.settings("reading", ReadingSettings), job.series)
    job.provenance.settings |= job.params.period
    period, settings = Period(**job.params.period), job.settings("scans", ScanSettings)
    job.write(select_scans(cld, job.series, period, settings))
