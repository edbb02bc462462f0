from chordwise.campaign.job import running
from chordwise.inversion.published.smoothing import smooth_number
from chordwise.inversion.settings import SmoothingSettings

with running(globals()) as job:
    job.write(smooth_number(job.read("fit"), job.settings("smoothing", SmoothingSettings)))
