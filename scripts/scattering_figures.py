from pathlib import Path

from chordwise.campaign.job import running
from chordwise.reports.figures.diffraction import scattering_fit_panel
from chordwise.reports.figures.fusion import fusion_panels
from chordwise.reports.sample_figures import save_panels

with running(globals()) as job:
    results = job.read_results()[job.sample]
    save_panels([scattering_fit_panel(results), *fusion_panels(results)], Path(job.output[0]))
