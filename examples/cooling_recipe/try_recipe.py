"""Follow the campaign's recipe in the simulated vessel that its runs came from."""

from functools import partial
from pathlib import Path

import numpy as np

from chordwise.simulation.crystalliser import RUNS, SEEDS, Crystalliser

path = Path(__file__).parent / "results" / "_morphology" / "recipe.csv"
minutes, recipe_c = np.loadtxt(path, delimiter=",", skiprows=1, usecols=(0, 1), unpack=True)
seeds_g_per_kg, cooling = RUNS["slow"]
linear_c = np.linspace(recipe_c[0], recipe_c[-1], len(minutes))
for name, temperatures_c in (("The recipe", recipe_c), ("Linear cooling", linear_c)):
    vessel = Crystalliser(SEEDS, seeds_g_per_kg, cooling[0], np.random.default_rng(0))
    vessel.run_until(60 * minutes[-1], partial(np.interp, xp=60 * minutes, fp=temperatures_c))
    print(f"{name} gives an aspect ratio of {vessel.aspect_ratio:.3f}")
