from chordwise.campaign.job import running
from chordwise.imaging.measures.particle_table import shapes_from_table
from chordwise.imaging.settings import ShapeSettings
from chordwise.readers.settings import ReadingSettings
from chordwise.readers.sizes.particles import read_particles

with running(globals()) as job:
    particles = read_particles(job.source, job.settings("reading", ReadingSettings))
    settings = job.settings("shapes", ShapeSettings)
    job.write(shapes_from_table(particles, job.column("pixel_size_um"), settings))
