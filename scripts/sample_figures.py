from pathlib import Path

from chordwise.campaign.job import running
from chordwise.reports.sample_figures import sample_panels, save_panels

with running(globals()) as job:
    stages = (job.read_optional(name) for name in ("trend", "objects", "shapes"))
    save_panels(sample_panels(job.read_results()[job.sample], *stages), Path(job.output[0]))
