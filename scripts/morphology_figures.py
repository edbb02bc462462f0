from pathlib import Path

from chordwise.campaign.job import running
from chordwise.core.caveats import warnings_of
from chordwise.reports.figures.morphology_kinetics import kinetics_panels
from chordwise.reports.figures.morphology_recipe import closed_loop_panel, recipe_panels
from chordwise.reports.sample_figures import save_panels

with running(globals()) as job:
    runs = {name: job.read(f"run_{index}") for index, name in enumerate(job.params.runs)}
    kinetics, recipe = job.read("kinetics"), job.read_optional("recipe")
    panels = list(kinetics_panels(kinetics, runs))
    if recipe is not None:
        panels += recipe_panels(recipe, warnings_of(kinetics))
    if (trial := job.read_optional("trial")) is not None:
        panels.append(closed_loop_panel(trial))
    save_panels(panels, Path(job.output[0]))
