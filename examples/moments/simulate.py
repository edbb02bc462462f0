"""Write this example's simulated inputs: chords of beads, and a table with two sets of moments."""

from pathlib import Path

import numpy as np

from chordwise.reports.tables import write_csv
from chordwise.simulation.export import write_icfbrm
from chordwise.simulation.probe import Probe
from chordwise.simulation.slurry import Family, Slurry

FOLDER = Path(__file__).parent / "simulated"

rng, probe = np.random.default_rng(0), Probe()
rows = []
for time_min in range(0, 61, 15):
    sizes_um = {
        "fine": rng.lognormal(np.log(15 + time_min / 4), 0.35, 5000 * time_min),
        "coarse": (120 + time_min) * rng.weibull(4.5, 10_000),
    }
    moments = {f"{n}_m{k}": np.sum(s**k) for n, s in sizes_um.items() for k in range(5)}
    rows.append({"time_min": time_min, **moments})
write_csv(FOLDER / "two_modes.csv", rows)
scans = [probe.scan(Slurry((Family(90, 0.25),)), 30_000, rng) for _ in range(3)]
write_icfbrm(FOLDER / "cld.csv", probe.edges_um, scans, 30)
print(f"Wrote cld.csv and two_modes.csv in {FOLDER}")
