"""Method 1's window search against the paper's Levenberg-Marquardt recipe, on the same windows.

    python benchmarks/window_search.py

The baseline fits X = exp(gamma) from gamma = 0 with MINPACK, in every window that the search
considers. It is timed with finite differences, as MATLAB does by default, and with the exact
Jacobian. Both sides pay for building their matrices.
"""

import time
from collections.abc import Callable, Iterable

import numpy as np
from scipy.optimize import leastsq

from chordwise.chords.published.prior import Candidate, method1_prior
from chordwise.chords.published.settings import WindowSettings
from chordwise.chords.published.window import Window, window_matrix, window_residuals
from chordwise.core.arrays import Floats
from chordwise.core.distribution import normalised
from chordwise.shape.settings import Method1Settings
from chordwise.simulation.example import SAMPLES
from chordwise.simulation.probe import Probe

MATLAB_ITERATIONS = 400


def levenberg_marquardt_f1(matrix: Floats, counts: Floats, exact_jacobian: bool) -> float:
    def number(gamma: Floats) -> Floats:
        return np.exp(np.minimum(gamma, 100))

    unknowns = matrix.shape[1]
    _, _, report, *_ = leastsq(
        lambda gamma: matrix @ number(gamma) - counts,
        np.zeros(unknowns),
        Dfun=(lambda gamma: matrix * number(gamma)) if exact_jacobian else None,
        # MATLAB's defaults: tolerances of 1e-6, and no rescaling of the unknowns.
        ftol=1e-6,
        xtol=1e-6,
        diag=np.ones(unknowns),
        maxfev=MATLAB_ITERATIONS if exact_jacobian else 200 * unknowns,
        full_output=True,
    )
    return float(np.sum(report["fvec"] ** 2) / counts.sum() ** 2)


def timed(work: Callable[[], Iterable[float]]) -> tuple[float, float]:
    start_s = time.process_time()
    least = min(work())
    return time.process_time() - start_s, least


def compare(sample: str, aspect_ratio: float) -> None:
    probe = Probe()
    counts = probe.scan(SAMPLES[sample][0], 100_000, np.random.default_rng(0))
    candidate = Candidate(method1_prior(None, aspect_ratio, Method1Settings()), 0)

    def search() -> dict[Window, float]:
        steps = WindowSettings().coarse_steps
        return window_residuals(probe.edges_um, normalised(counts), candidate, steps)

    def recipe(exact_jacobian: bool) -> Iterable[float]:
        for window in windows:
            matrix = window_matrix(probe.edges_um, window, candidate)
            yield levenberg_marquardt_f1(matrix, counts, exact_jacobian)

    windows = list(search())
    ours_s, ours_f1 = timed(lambda: search().values())
    print(f"{sample}, r = {aspect_ratio}, {len(windows)} windows: {ours_s:.3f} s, f1 {ours_f1:.4e}")
    for name, exact in (("finite differences", False), ("exact Jacobian", True)):
        seconds, f1 = timed(lambda exact=exact: recipe(exact))
        print(f"  {name:19}{seconds:7.2f} s, {seconds / ours_s:5.0f} times as long, f1 {f1:.4e}")


if __name__ == "__main__":
    for case in (("spheres", 1.0), ("needles", 0.2), ("prisms", 0.45)):
        compare(*case)
