import json
from pathlib import Path

from chordwise.campaign.job import running
from chordwise.core.atomic import write_text
from chordwise.reports.plot_data import TREND_DATA, trend_data
from chordwise.reports.sample_figures import sample_panels, save_panels

with running(globals()) as job:
    trend, objects, shapes = (job.read_optional(name) for name in ("trend", "objects", "shapes"))
    folder = Path(job.output[0])
    save_panels(sample_panels(job.read_results()[job.sample], trend, objects, shapes), folder)
    if trend is not None:
        write_text(folder / TREND_DATA, json.dumps(trend_data(trend, objects)))
