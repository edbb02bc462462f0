from chordwise.campaign.job import running
from chordwise.inversion.images import sizes_from_images
from chordwise.priors.time_windows import latest_objects

with running(globals()) as job:
    shapes = job.read("shapes")
    job.write(sizes_from_images(latest_objects(shapes) if job.series else shapes, job.tumbling))
