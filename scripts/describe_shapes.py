from chordwise.campaign.job import running
from chordwise.imaging.measures.shapes import describe_shapes
from chordwise.imaging.settings import ShapeSettings

with running(globals()) as job:
    settings = job.settings("shapes", ShapeSettings)
    job.write(describe_shapes(job.read("objects"), job.column("pixel_size_um"), settings))
