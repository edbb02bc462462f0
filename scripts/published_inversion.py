from chordwise.campaign.job import running
from chordwise.inversion.published.fit import fit_number

with running(globals()) as job:
    job.write(fit_number(job.read("matrices")))
