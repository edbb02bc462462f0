"""Write this campaign's inputs: three simulated batches of KDP, with second-hand constants."""

from pathlib import Path

import numpy as np

from chordwise.simulation.crystalliser import RUNS, SEEDS, Crystalliser, record_run

rng = np.random.default_rng(3)
for name, (seeds_g_per_kg, cooling) in RUNS.items():
    folder = Path(__file__).parent / "simulated" / name
    record_run(folder, Crystalliser(SEEDS, seeds_g_per_kg, cooling[0], rng), cooling, rng)
    print("Wrote", folder)
