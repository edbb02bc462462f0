from chordwise.campaign.job import running
from chordwise.chords.published.settings import SmoothingSettings
from chordwise.chords.published.smoothing import smooth_number

with running(globals()) as job:
    job.write(smooth_number(job.read("fit"), job.settings("smoothing", SmoothingSettings)))
