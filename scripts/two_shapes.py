from pathlib import Path

from chordwise.campaign.job import running
from chordwise.chords.bayes.settings import ProbeSettings
from chordwise.core.caveats import warnings_of
from chordwise.process.settings import TwoShapesSettings
from chordwise.process.two_shapes.separate import (
    CURVE_COLUMNS,
    SHARE_COLUMNS,
    separate_shapes,
    table_rows,
)
from chordwise.reports.figures.two_shapes import two_shapes_panels
from chordwise.reports.sample_figures import save_panels
from chordwise.reports.tables import write_csv

with running(globals()) as job:
    settings = job.settings("two_shapes", TwoShapesSettings), job.settings("probe", ProbeSettings)
    found = separate_shapes(job.read("cld"), *settings, job.tumbling, job.read("one_shape"))
    job.write(found, "dataset")
    caveats = {"warnings": " | ".join(warnings_of(found))}
    write_csv(Path(job.output.table), (row | caveats for row in table_rows(found, SHARE_COLUMNS)))
    write_csv(Path(job.output.curves), table_rows(found, CURVE_COLUMNS))
    save_panels(two_shapes_panels(found), Path(job.output.figures))
