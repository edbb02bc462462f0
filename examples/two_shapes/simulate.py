"""Write this example's simulated chords, and the true values to compare the results with."""

from pathlib import Path

import numpy as np

from chordwise.reports.tables import write_csv
from chordwise.simulation.export import write_icfbrm
from chordwise.simulation.probe import Probe
from chordwise.simulation.transformation import BLOCKS_TO_NEEDLES, transform

FOLDER = Path(__file__).parent / "simulated"
SCANS, INTERVAL_S = 51, 60

run = transform(BLOCKS_TO_NEEDLES, INTERVAL_S * np.arange(SCANS), np.random.default_rng(0))
write_csv(
    FOLDER / "truth.csv",
    (
        {"time_s": time_s, "shape": name, "volume_share": share, "dv50_um": dv50_um}
        for time_s, *both in zip(run.time_s, run.volume_shares, run.dv50_um, strict=True)
        for name, share, dv50_um in zip(("blocks", "needles"), *both, strict=True)
    ),
)
write_icfbrm(FOLDER / "cld.csv", Probe().edges_um, run.counts, INTERVAL_S)
print(f"Wrote cld.csv and truth.csv in {FOLDER}")
