from pathlib import Path

from chordwise.campaign.job import running
from chordwise.process.morphology.kinetics import identify
from chordwise.process.morphology.settings import MorphologySettings
from chordwise.process.morphology.tables import kinetics_rows, left_out_rows
from chordwise.reports.tables import write_csv

with running(globals()) as job:
    runs = {name: job.read(f"run_{index}") for index, name in enumerate(job.params.runs)}
    kinetics = identify(
        runs,
        MorphologySettings.restored(job.params.settings),
        job.params.failed,
        job.read_optional("habit"),
    )
    job.write(kinetics, "dataset")
    write_csv(Path(job.output.table), kinetics_rows(kinetics))
    write_csv(Path(job.output.left_out), left_out_rows(kinetics))
