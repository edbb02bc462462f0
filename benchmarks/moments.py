"""Reconstructing 100,000 rows of moments, against SciPy's least squares on one row at a time.

    python benchmarks/moments.py

The rows hold m0 to m5 of random Weibull distributions. The baseline solves 200 of them, and its
time is scaled up. Times are processor seconds. Hutton, Mitchell and Frawley report 0.4 s a row.
"""

import tempfile
import time
from pathlib import Path

import numpy as np
from scipy.optimize import least_squares
from scipy.special import gammaln

from chordwise.core.arrays import Floats
from chordwise.process.moments.mixture import size_figures
from chordwise.process.moments.reconstruct import reconstruct
from chordwise.readers.sizes.moments import read_moments

ROWS, BASELINE_ROWS = 100_000, 200
ORDERS = np.arange(6)


def log_moments(shape: Floats, scale_um: Floats) -> Floats:
    return ORDERS * np.log(scale_um) + gammaln(1 + ORDERS / shape)


def solve_one(logs: Floats) -> Floats:
    fit = least_squares(lambda x: log_moments(*np.exp(x)) - logs, [1, logs[1]], method="lm")
    return np.exp(fit.x)


def main() -> None:
    rng = np.random.default_rng(0)
    shape, scale_um = rng.uniform(2, 8, (ROWS, 1)), rng.uniform(10, 500, (ROWS, 1))
    logs = log_moments(shape, scale_um)
    start = time.process_time()
    solved = np.array([solve_one(row) for row in logs[:BASELINE_ROWS]])
    baseline_s = (time.process_time() - start) * ROWS / BASELINE_ROWS
    np.testing.assert_allclose(solved[:, :1], shape[:BASELINE_ROWS], rtol=1e-5)
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "moments.csv")
        np.savetxt(path, np.exp(logs), "%.15g", ",", header="m0,m1,m2,m3,m4,m5", comments="")
        start = time.process_time()
        table = read_moments(path)
    print(f"baseline {baseline_s:.1f} s; reading the file {time.process_time() - start:.1f} s")
    print(f"{'family':>8} {'fit_s':>6} {'ratio':>6} {'percentiles_s':>14} {'shape_error':>12}")
    for family in ("weibull", "auto"):
        start = time.process_time()
        found = reconstruct(table, family)
        fit_s = time.process_time() - start
        size_figures(found.modes)
        sizes_s = time.process_time() - start - fit_s
        error = abs(found.fits["shape"] / shape[:, 0] - 1).max()
        print(f"{family:>8} {fit_s:6.1f} {fit_s / baseline_s:6.3f} {sizes_s:14.1f} {error:12.1e}")


if __name__ == "__main__":
    main()
