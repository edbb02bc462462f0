from pathlib import Path

from chordwise.campaign.job import running
from chordwise.reports.sample_figures import sample_panels, save_panels

with running(globals()) as job:
    results = job.read_results()[job.sample]
    panels = sample_panels(results, job.read_optional("objects"), job.read_optional("shapes"))
    save_panels(panels, Path(job.output[0]))
