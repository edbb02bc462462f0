from chordwise.campaign.job import running
from chordwise.readers.psd import read_psd
from chordwise.readers.settings import ReadingSettings

with running(globals()) as job:
    job.write(read_psd(job.source, job.settings("reading", ReadingSettings)))
