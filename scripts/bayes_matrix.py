from chordwise.campaign.job import running
from chordwise.chords.kernels.matrix import chord_matrices

with running(globals()) as job:
    job.write(chord_matrices(job.read("cld"), job.read("prior")))
