"""Method 1's window search against SciPy's non-negative least squares, on the same windows.

    python benchmarks/window_search.py

The baseline solves every window that the search considers, and skips none. The paper's own recipe
is timed too: X = exp(gamma), fitted from gamma = 0 by Levenberg-Marquardt with the exact Jacobian.
All pay for building their matrices.
"""

import time
from collections.abc import Callable, Iterable
from functools import partial

import numpy as np
from scipy.optimize import leastsq, nnls

from chordwise.chords.published.prior import Candidate, method1_prior
from chordwise.chords.published.settings import WindowSettings
from chordwise.chords.published.window import Window, window_matrix, window_residuals
from chordwise.core.arrays import Floats
from chordwise.core.distribution import normalised
from chordwise.shape.settings import Method1Settings
from chordwise.simulation.example import SAMPLES
from chordwise.simulation.probe import Probe

MATLAB_ITERATIONS = 400


def nnls_f1(matrix: Floats, counts: Floats) -> float:
    return float(nnls(matrix, normalised(counts), maxiter=100 * matrix.shape[1])[1] ** 2)


def levenberg_marquardt_f1(matrix: Floats, counts: Floats) -> float:
    def number(gamma: Floats) -> Floats:
        return np.exp(np.minimum(gamma, 100))

    unknowns = matrix.shape[1]
    _, _, report, *_ = leastsq(
        lambda gamma: matrix @ number(gamma) - counts,
        np.zeros(unknowns),
        Dfun=lambda gamma: matrix * number(gamma),
        # MATLAB's defaults: tolerances of 1e-6, and no rescaling of the unknowns.
        ftol=1e-6,
        xtol=1e-6,
        diag=np.ones(unknowns),
        maxfev=MATLAB_ITERATIONS,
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

    def each_window(solve: Callable[[Floats, Floats], float]) -> Iterable[float]:
        return (solve(window_matrix(probe.edges_um, one, candidate), counts) for one in windows)

    windows = list(search())
    ours_s, ours_f1 = timed(lambda: search().values())
    print(f"{sample}, r = {aspect_ratio}, {len(windows)} windows: {ours_s:.3f} s, f1 {ours_f1:.4e}")
    for name, solve in (
        ("nnls (baseline)", nnls_f1),
        ("the paper's recipe", levenberg_marquardt_f1),
    ):
        seconds, f1 = timed(partial(each_window, solve))
        print(f"  {name:19}{seconds:7.2f} s, {seconds / ours_s:5.1f} times as long, f1 {f1:.4e}")


if __name__ == "__main__":
    for case in (("spheres", 1.0), ("needles", 0.2), ("prisms", 0.45)):
        compare(*case)
