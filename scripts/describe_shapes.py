from chordwise.campaign.job import running
from chordwise.imaging.frames.pixel_size import settle_pixel_size
from chordwise.imaging.measures.shapes import describe_shapes
from chordwise.imaging.settings import ShapeSettings
from chordwise.process.trends.selection import objects_of_the_slurry

with running(globals()) as job:
    settings = job.settings("shapes", ShapeSettings)
    objects = objects_of_the_slurry(job.read("objects"), job.read_optional("cld"))
    objects, pixel_size_um = settle_pixel_size(objects, job.column("pixel_size_um"))
    job.write(describe_shapes(objects, pixel_size_um, settings))
