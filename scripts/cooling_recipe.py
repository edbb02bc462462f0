from pathlib import Path

from chordwise.campaign.job import running
from chordwise.process.morphology.recipe import design_recipe
from chordwise.process.morphology.settings import MorphologySettings
from chordwise.process.morphology.tables import recipe_rows
from chordwise.reports.tables import write_csv

with running(globals()) as job:
    recipe = design_recipe(job.read("kinetics"), MorphologySettings.restored(job.params.settings))
    job.write(recipe, "dataset")
    write_csv(Path(job.output.table), recipe_rows(recipe))
