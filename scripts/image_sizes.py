from chordwise.campaign.job import running
from chordwise.inversion.images import sizes_from_images

with running(globals()) as job:
    job.write(sizes_from_images(job.read("shapes")))
