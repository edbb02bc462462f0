"""Non-negative least squares, with an optional quadratic penalty."""

import numpy as np
from scipy.optimize import lsq_linear, nnls

from chordwise.core.arrays import Floats


def solve_nonnegative(matrix: Floats, data: Floats, penalty: Floats | None = None) -> Floats:
    """The x >= 0 that minimises |matrix x - data|^2 + |penalty x|^2."""
    if penalty is not None:
        matrix, data = np.vstack([matrix, penalty]), np.append(data, np.zeros(len(penalty)))
    # Columns can differ by many decades, which the solver's tolerances would mistake for zero.
    norms = np.linalg.norm(matrix, axis=0)
    norms[norms == 0] = 1
    try:
        return nnls(matrix / norms, data, maxiter=100 * len(norms))[0] / norms
    except RuntimeError:  # before SciPy 1.15, it can go round in circles on near-equal columns
        solution = lsq_linear(matrix / norms, data, (0, np.inf), method="bvls").x
        return np.maximum(solution, 0) / norms


def squared_residual(matrix: Floats, solution: Floats, data: Floats) -> float:
    return float(np.sum((matrix @ solution - data) ** 2))
