from pathlib import Path

from chordwise.campaign.job import running
from chordwise.reports.figures.facets import facet_panels
from chordwise.reports.sample_figures import save_panels

with running(globals()) as job:
    panels = facet_panels(job.read_optional("habit"), job.read_optional("solids"))
    save_panels(panels, Path(job.output[0]))
