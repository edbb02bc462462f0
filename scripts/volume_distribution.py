from chordwise.campaign.job import running
from chordwise.inversion.published.volume import volume_result
from chordwise.inversion.settings import SmoothingSettings

with running(globals()) as job:
    job.write(volume_result(job.read("smoothed"), job.settings("smoothing", SmoothingSettings)))
