from chordwise.campaign.job import running
from chordwise.imaging.settings import ShapeSettings
from chordwise.imaging.shapes import describe_shapes

with running(globals()) as job:
    settings = job.settings("shapes", ShapeSettings)
    job.write(describe_shapes(job.read("objects"), job.column("pixel_size_um"), settings))
