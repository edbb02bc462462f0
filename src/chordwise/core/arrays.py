"""Array types, the labels that every stored variable carries, and the measure of misfit."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.floating[Any]]
Ints = NDArray[np.integer[Any]]
Bools = NDArray[np.bool_]

Variable = tuple[str | tuple[str, ...], Any, dict[str, str]]


def labelled(dims: str | tuple[str, ...], values: Any, units: str, meaning: str) -> Variable:
    """An xarray variable with its units ("1" for none) and a description."""
    return dims, values, {"units": units, "long_name": meaning}


def relative_misfit(fitted: Floats, data: Floats) -> float:
    """The L2 norm of the residual over that of the data: every method's `fit_error`."""
    return float(np.linalg.norm(fitted - data) / np.linalg.norm(data))
