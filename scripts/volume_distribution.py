from chordwise.campaign.job import running
from chordwise.chords.published.settings import SmoothingSettings
from chordwise.chords.published.volume import volume_result

with running(globals()) as job:
    job.write(volume_result(job.read("smoothed"), job.settings("smoothing", SmoothingSettings)))
