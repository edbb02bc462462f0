from pathlib import Path

from chordwise.campaign.job import running
from chordwise.process.morphology.settings import MorphologySettings
from chordwise.process.morphology.tables import closed_loop_rows
from chordwise.process.morphology.trial import try_closed_loop
from chordwise.reports.tables import write_csv

with running(globals()) as job:
    settings = MorphologySettings.restored(job.params.settings)
    trial = try_closed_loop(job.read("kinetics"), job.read("recipe"), settings)
    job.write(trial, "dataset")
    write_csv(Path(job.output.table), closed_loop_rows(trial))
