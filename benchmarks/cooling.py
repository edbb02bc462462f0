"""The cost of simulating a batch and of planning its cooling anew, and the closed loop's misses.

    python benchmarks/cooling.py [--misses]

Everything is simulated, on the two-hour batch of KDP in the `shape_control` validation case. The
baseline is the same balance with a convex hull for each crystal's volume.
"""

import copy
import sys
import time
from dataclasses import replace

import numpy as np
from scipy.spatial import ConvexHull

from chordwise.process.morphology.balance import seeded, simulate
from chordwise.process.morphology.controller import Controller
from chordwise.process.morphology.cooling import optimise_cooling
from chordwise.process.morphology.laws import Nucleation
from chordwise.process.morphology.substances import KDP, POTASH_ALUM
from chordwise.validation.cases import shape_control as case

BATCH = case.batch()
DRAWS = 5
SPEEDS = ((1.2, 1), (0.8, 1), (1, 1.2), (1, 0.8), (1.2, 1.2), (0.8, 0.8))


def times() -> None:
    seeds, linear = BATCH.start, BATCH.linear_cooling
    by_hulls = copy.copy(KDP.crystal)
    by_hulls.volume_um3 = np.vectorize(
        lambda sizes_um: ConvexHull(KDP.crystal.vertices_um(sizes_um)).volume, signature="(n)->()"
    )
    alum_um = seeds.sizes_um[:, 1:] * [1, 1.15, 1.08]
    batches = {
        "KDP, with hulls (baseline)": (replace(KDP, crystal=by_hulls), seeds),
        "KDP": (KDP, seeds),
        "KDP with nucleation": (replace(KDP, nucleation=Nucleation(1e6, 2, np.ones(2))), seeds),
        "Potash alum": (POTASH_ALUM, seeded(POTASH_ALUM, alum_um, 2, POTASH_ALUM.solubility(35.0))),
    }
    took_s = {}
    for name, batch in batches.items():
        start_s = time.process_time()
        simulate(*batch, linear, case.KNOTS_S)
        took_s[name] = time.process_time() - start_s
    # The first update at which the loop may take its large step.
    for name, error in (("reachable", 1.0), ("out of reach", 1.3)):
        controller = Controller(BATCH)
        expected = simulate(KDP, seeds, controller.profile, np.array([0, 2700.0])).at(-1)
        start_s = time.process_time()
        controller.update(2700, expected.mean_sizes_um * [error, 1])
        state = "reached" if controller.recipe.reached else "not reached"
        took_s[f"Replanning, {name} ({state})"] = time.process_time() - start_s
    baseline_s = next(iter(took_s.values()))
    for name, seconds in took_s.items():
        print(f"{name:42}{seconds:7.3f} s of CPU, {seconds / baseline_s:.3f} of the baseline")


def misses() -> None:
    planned = optimise_cooling(BATCH).profile
    for speed in SPEEDS:
        opened = case.miss_percent(case.open_loop(planned, speed))
        ways = [{"noise": 0}, {"interval_s": 120}, *({"draw": draw} for draw in range(DRAWS))]
        exact, often, *noisy = (case.miss_percent(case.closed_loop(speed, **w)[0]) for w in ways)
        print(
            f"Length and width growth x {speed}, misses in %: open {opened:+.1f}; closed with no "
            f"noise {exact:+.1f}, with noise {np.round(noisy, 1)}, and every 2 min {often:+.1f}",
            flush=True,
        )


if __name__ == "__main__":
    misses() if "--misses" in sys.argv else times()
