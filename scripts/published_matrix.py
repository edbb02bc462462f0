from chordwise.campaign.job import running
from chordwise.chords.published.matrix import build_matrices

with running(globals()) as job:
    job.write(build_matrices(job.read("prior"), job.read("windows")))
