from pathlib import Path

from chordwise.campaign.job import running
from chordwise.morphology.recipe import design_recipe
from chordwise.morphology.settings import MorphologySettings
from chordwise.morphology.tables import recipe_rows
from chordwise.reports.tables import write_csv

with running(globals()) as job:
    recipe = design_recipe(job.read("kinetics"), MorphologySettings.restored(job.params.settings))
    job.write(recipe, "dataset")
    write_csv(Path(job.output.table), recipe_rows(recipe))
