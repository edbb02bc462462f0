from chordwise.campaign.job import running
from chordwise.chords.published.fit import fit_number

with running(globals()) as job:
    job.write(fit_number(job.read("matrices")))
