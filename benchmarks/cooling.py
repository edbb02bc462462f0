"""The cost of simulating a batch and of planning its cooling anew, and the closed loop's misses.

    python benchmarks/cooling.py [--misses]

Everything is simulated, on the two-hour batch of KDP in the `shape_control` validation case. The
baseline is the script that one would write for KDP alone: the same size classes, SciPy's solve_ivp
at the same tolerance, and a formula for the volume.
"""

import sys
import time
import timeit
from dataclasses import replace
from functools import partial

import numpy as np
from scipy.integrate import solve_ivp

from chordwise.core.arrays import Floats
from chordwise.process.morphology.balance import FEWEST_STEPS, seeded, simulate
from chordwise.process.morphology.controller import Controller
from chordwise.process.morphology.cooling import optimise_cooling
from chordwise.process.morphology.laws import Nucleation
from chordwise.process.morphology.substances import KDP, POTASH_ALUM
from chordwise.simulation.habits import Prism
from chordwise.validation.cases import shape_control as case

BATCH = case.batch()
DRAWS = 5
SPEEDS = ((1.2, 1), (0.8, 1), (1, 1.2), (1, 0.8), (1.2, 1.2), (0.8, 0.8))


def by_plain_script() -> Floats:
    """The mean width and length at the end of linear cooling."""
    seeds, cooling, prism = BATCH.start, BATCH.linear_cooling, Prism()
    width_um, length_um = seeds.sizes_um.T
    g_per_um3 = case.SEEDS_G_PER_KG / prism.volume_um3(length_um, width_um).sum()
    total_g_per_kg = seeds.concentration_g_per_kg + case.SEEDS_G_PER_KG

    def slopes(time_s: float, grown_um: Floats) -> Floats:
        solids = g_per_um3 * prism.volume_um3(length_um + grown_um[1], width_um + grown_um[0]).sum()
        solubility = KDP.solubility(np.interp(time_s, cooling.time_s, cooling.temperature_c))
        excess = max((total_g_per_kg - solids) / solubility - 1, 0)
        return KDP.growth.rate_um_s * excess**KDP.growth.order

    end_s = case.KNOTS_S[-1]
    grown = solve_ivp(
        slopes, (0, end_s), [0, 0], rtol=1e-6, atol=1e-4, max_step=end_s / FEWEST_STEPS
    )
    return seeds.mean_sizes_um + grown.y[:, -1]


def times() -> None:
    seeds, linear = BATCH.start, BATCH.linear_cooling
    end = simulate(KDP, seeds, linear, case.KNOTS_S).at(-1)
    np.testing.assert_allclose(end.mean_sizes_um, by_plain_script(), rtol=1e-3)
    alum_um = seeds.sizes_um[:, 1:] * [1, 1.15, 1.08]
    batches = {
        "KDP": (KDP, seeds),
        "KDP with nucleation": (replace(KDP, nucleation=Nucleation(1e6, 2, np.ones(2))), seeds),
        "Potash alum": (POTASH_ALUM, seeded(POTASH_ALUM, alum_um, 2, POTASH_ALUM.solubility(35.0))),
    }
    work = {"KDP by a plain script (baseline)": by_plain_script} | {
        name: partial(simulate, *batch, linear, case.KNOTS_S) for name, batch in batches.items()
    }
    took_s = {
        name: min(timeit.repeat(one, timer=time.process_time, number=1, repeat=3))
        for name, one in work.items()
    }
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
        print(f"{name:42}{seconds:7.3f} s of CPU, {seconds / baseline_s:.1f} times the baseline")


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
