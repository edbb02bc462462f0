from pathlib import Path

from chordwise.campaign.job import running
from chordwise.facets.slurry import measure_solids
from chordwise.imaging.frames.pixel_size import settle_pixel_size
from chordwise.process.trends.selection import objects_of_the_slurry
from chordwise.reports.facet_tables import crystal_rows
from chordwise.reports.tables import write_csv

with running(globals()) as job:
    left = objects_of_the_slurry(job.read("left"), job.read_optional("cld"))
    left, pixel_size_um = settle_pixel_size(left, job.column("pixel_size_um"))
    right, habit = job.read_optional("right"), job.read_optional("habit")
    solids = measure_solids(left, right, habit, pixel_size_um, job.column("stereo_angle_deg") or 0)
    job.write(solids, "dataset")
    write_csv(Path(job.output.table), crystal_rows(solids))
