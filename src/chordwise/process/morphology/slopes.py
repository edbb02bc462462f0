"""Values and derivatives from one simulation of a batch and its near variants."""

from collections.abc import Callable
from functools import lru_cache

import numpy as np
from scipy.optimize import OptimizeResult, least_squares

from chordwise.core.arrays import Floats

Linearised = Callable[[Floats], tuple[Floats, Floats]]  # values, and their slopes (value, unknown)
STEP = 1e-6


def with_slopes(function: Callable[[Floats], Floats], point: Floats) -> tuple[Floats, Floats]:
    """`function` takes points (variant, unknown) and gives (value, variant)."""
    values = function(np.vstack([point, point + STEP * np.eye(len(point))]))
    return values[:, 0], (values[:, 1:] - values[:, :1]) / STEP


def remembered(linearised: Linearised) -> Linearised:
    """Optimisers ask for a value and for its slope in separate calls."""
    cached = lru_cache(4)(lambda point: linearised(np.array(point)))
    return lambda point: cached(tuple(point))


def solve_least_squares(
    linearised: Linearised, start: Floats, bounds: tuple[Floats, Floats]
) -> OptimizeResult:
    at = remembered(linearised)
    found = least_squares(
        lambda x: at(x)[0], start, lambda x: at(x)[1], bounds, x_scale="jac", ftol=5e-3, xtol=1e-6
    )
    if not found.success:
        raise ArithmeticError(f"the fit did not settle: {found.message}")
    return found
