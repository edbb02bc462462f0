from chordwise.campaign.job import running
from chordwise.imaging.frames.pixel_size import settle_pixel_size
from chordwise.imaging.measures.shapes import describe_shapes
from chordwise.imaging.settings import ShapeSettings

with running(globals()) as job:
    settings = job.settings("shapes", ShapeSettings)
    objects, pixel_size_um = settle_pixel_size(job.read("objects"), job.column("pixel_size_um"))
    job.write(describe_shapes(objects, pixel_size_um, settings))
