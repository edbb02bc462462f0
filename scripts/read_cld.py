from chordwise.campaign.job import running
from chordwise.readers.chords.cld import read_cld
from chordwise.readers.settings import ReadingSettings

with running(globals()) as job:
    job.write(read_cld(job.source, job.settings("reading", ReadingSettings)))
