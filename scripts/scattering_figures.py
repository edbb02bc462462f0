from pathlib import Path

from chordwise.campaign.job import running
from chordwise.reports.figures.diffraction import scattering_fit_panel, vendor_panels
from chordwise.reports.figures.fusion import fusion_panels
from chordwise.reports.sample_figures import save_panels

with running(globals()) as job:
    results = job.read_results()[job.sample]
    panels = [*vendor_panels(results), scattering_fit_panel(results), *fusion_panels(results)]
    save_panels(panels, Path(job.output[0]))
