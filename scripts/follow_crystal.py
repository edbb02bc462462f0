from pathlib import Path

from chordwise.campaign.job import running
from chordwise.facets.cell import follow_crystal
from chordwise.facets.rates import with_rates
from chordwise.imaging.frames.pixel_size import settle_pixel_size
from chordwise.process.morphology.cell_laws import with_logged_laws
from chordwise.process.trends.settings import LogSettings
from chordwise.readers.logs.process_log import read_cell_log
from chordwise.readers.settings import ReadingSettings
from chordwise.reports.facet_tables import facet_rows, rate_rows
from chordwise.reports.tables import write_csv

with running(globals()) as job:
    left, pixel_size_um = settle_pixel_size(job.read("left"), job.column("pixel_size_um"))
    right, angle_deg = job.read_optional("right"), job.column("stereo_angle_deg") or 0
    solids = with_rates(follow_crystal(left, right, job.read("habit"), pixel_size_um, angle_deg))
    if job.params.source:
        reading, logging = (
            job.settings("reading", ReadingSettings),
            job.settings("log", LogSettings),
        )
        log = read_cell_log(job.source, reading, logging.temperature_column)
        solubility = job.params.settings["morphology.solubility_g_per_kg"]
        solids = with_logged_laws(solids, log, solubility, logging.clock_offset_s)
    job.write(solids, "dataset")
    write_csv(Path(job.output.facets), facet_rows(solids))
    write_csv(Path(job.output.rates), rate_rows(solids))
