"""The unsmoothed number distribution, and Method 1's choice of aspect ratio (Eqs. 17 and 20).

The paper fits X = exp(gamma) by Levenberg-Marquardt only to keep X >= 0, so non-negative least
squares finds the same minimum. The CLD is scaled to a sum of 1 and lengths are in micrometres;
the values of lambda1 and lambda2 belong to that scaling.
"""

import numpy as np
import xarray as xr

from chordwise.core.arrays import Floats, labelled
from chordwise.core.caveats import warnings_of, with_warnings
from chordwise.core.distribution import bin_edges, normalised, size_coordinates
from chordwise.fitting.least_squares import solve_nonnegative, squared_residual

LAMBDA1_STEP = 5.0
LAMBDA1_RUNGS = 30


def f2_terms(matrix: Floats, shares: Floats, lambda1: float) -> tuple[float, float]:
    """The misfit T1 and the penalty lambda1 T2 at the minimum of their sum."""
    number = solve_nonnegative(matrix, shares, np.sqrt(lambda1) * np.eye(matrix.shape[1]))
    return squared_residual(matrix, number, shares), lambda1 * float(number @ number)


def balancing_lambda1(matrix: Floats, shares: Floats) -> float:
    """Supplement Eqs. 23-25: the first rung at which the penalty reaches the misfit.

    It cannot do so below the starting rung. Where it never does, the closest rung is taken.
    """
    number = solve_nonnegative(matrix, shares)
    misfit = max(squared_residual(matrix, number, shares), np.finfo(float).eps ** 2)
    balance = {}
    for rung in range(LAMBDA1_RUNGS):
        lambda1 = misfit / float(number @ number) * LAMBDA1_STEP**rung
        t1, t2 = f2_terms(matrix, shares, lambda1)
        if t2 >= t1:
            return lambda1
        balance[lambda1] = t2 / t1
    return max(balance, key=balance.__getitem__)


def common_lambda1(balancing: Floats) -> float:
    """Supplement Eq. 26. With no spread, as for one candidate, there is nothing to choose."""
    spread = balancing.std(ddof=1) if len(balancing) > 1 else 0.0
    return float(balancing.mean() / spread) if spread > 0 else 0.0


def fit_number(matrices: xr.Dataset) -> xr.Dataset:
    """The candidate with the least f2, with its matrix and the solution of f1."""
    shares, stack = normalised(matrices["counts"].values), matrices["matrix"].values
    choice = {}
    best = 0
    if matrices.attrs["method"] == "method1":
        balancing = np.array([balancing_lambda1(matrix, shares) for matrix in stack])
        lambda1 = common_lambda1(balancing)
        f2 = np.array([sum(f2_terms(matrix, shares, lambda1)) for matrix in stack])
        best = int(f2.argmin())
        choice = {
            "balancing_lambda1": labelled("candidate", balancing, "um2", "where T2 meets T1"),
            "lambda1": labelled((), lambda1, "um2", "weight of the penalty in f2"),
            "f2": labelled("candidate", f2, "1", "misfit plus penalty"),
        }
    chosen = matrices.isel(candidate=best)
    ratios = chosen["subgroup_aspect_ratio"].values.mean(axis=1)
    fit = xr.Dataset(
        {
            **choice,
            "candidate_aspect_ratio": matrices["candidate_aspect_ratio"],
            "counts": matrices["counts"],
            "matrix": chosen["matrix"],
            "bin_aspect_ratio": labelled("size", ratios, "1", "mean width / length in the bin"),
            "number": labelled(
                "size", solve_nonnegative(stack[best], shares), "1/um", "X at the minimum of f1"
            ),
        },
        size_coordinates(bin_edges(chosen)),
        {"method": matrices.attrs["method"]},
    )
    return with_warnings(fit, warnings_of(matrices))
