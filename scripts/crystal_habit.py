from pathlib import Path

from chordwise.campaign.job import running
from chordwise.geometry.lattice import stated_lattice
from chordwise.geometry.settings import CrystalSettings, refusal
from chordwise.geometry.structure import predict_habit
from chordwise.readers.cif import read_cif
from chordwise.reports.facet_tables import habit_rows
from chordwise.reports.tables import write_csv

with running(globals()) as job:
    settings = job.settings("crystal", CrystalSettings)
    if settings.cif and (settings.cell or settings.point_group or settings.space_group):
        raise refusal("cif", "a cell or a symmetry is given too", "Keep those or the CIF")
    habit = predict_habit(
        read_cif(job.source) if settings.cif else stated_lattice(settings), settings
    )
    job.write(habit, "dataset")
    write_csv(Path(job.output.table), habit_rows(habit))
