from pathlib import Path

from chordwise.campaign.job import running
from chordwise.process.trends.conditions import with_conditions
from chordwise.process.trends.image_trend import follow_frames
from chordwise.process.trends.settings import LogSettings
from chordwise.process.trends.solid_trend import follow_solids
from chordwise.reports.tables import trend_rows, write_csv
from chordwise.shape.image_sizes import untilted

with running(globals()) as job:
    shapes, solids = job.read("shapes"), job.read_optional("solids")
    if solids is not None and "object" in solids.dims:
        trend = follow_solids(solids, shapes["frame_time"])
    else:
        trend = follow_frames(untilted(shapes, job.read("prior")))
    if (log := job.read_optional("process_log")) is not None:
        trend = with_conditions(trend, log, job.settings("log", LogSettings).clock_offset_s)
    job.write(trend, "dataset")
    write_csv(Path(job.output.table), trend_rows(trend))
