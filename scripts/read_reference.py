from chordwise.campaign.job import running
from chordwise.readers.settings import ReadingSettings
from chordwise.readers.sizes.psd import read_psd

with running(globals()) as job:
    job.write(read_psd(job.source, job.settings("reading", ReadingSettings)))
