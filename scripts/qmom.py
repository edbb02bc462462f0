from pathlib import Path

from chordwise.campaign.job import running
from chordwise.core.caveats import warnings_of
from chordwise.process.moments.forecast import forecast
from chordwise.process.moments.tables import FORECAST_COLUMNS, curve_rows
from chordwise.process.settings import QmomSettings
from chordwise.reports.figures.qmom import qmom_panels
from chordwise.reports.sample_figures import save_panels
from chordwise.reports.tables import rows_along, write_csv

with running(globals()) as job:
    found = forecast(job.read_optional("start"), job.settings("qmom", QmomSettings))
    job.write(found, "dataset")
    caveats = {"warnings": " | ".join(warnings_of(found))}
    write_csv(
        Path(job.output.table), (r | caveats for r in rows_along(found, "time", FORECAST_COLUMNS))
    )
    times = {"time_s": found["time_s"].values.tolist()}
    write_csv(Path(job.output.curves), curve_rows(found, times, found["count_per_m3"].values))
    save_panels(qmom_panels(found), Path(job.output.figures))
