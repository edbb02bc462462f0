from pathlib import Path

from chordwise.campaign.job import running
from chordwise.reports.plot_data import write_plot_data
from chordwise.reports.sample_figures import sample_panels, save_panels

with running(globals()) as job:
    trend, objects, shapes = (job.read_optional(name) for name in ("trend", "objects", "shapes"))
    folder, results = Path(job.output[0]), job.read_results()[job.sample]
    save_panels(sample_panels(results, trend, objects, shapes), folder, job.threads)
    write_plot_data(folder, results, trend, objects, job.read_optional("prior"))
