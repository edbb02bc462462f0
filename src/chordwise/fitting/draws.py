"""Plausible distributions around a fit, from which intervals are read."""

from functools import cache

import numpy as np

from chordwise.core.arrays import Floats

DRAWS = 1000


def growth_factor(log_change: Floats) -> Floats:
    """The data are linear in the number, so a rise is too: exp() would blow up in empty bins."""
    return np.exp(log_change.clip(-30, 0)) + log_change.clip(0)


@cache
def standard_normal(count: int, dimensions: int) -> Floats:
    """The same draws every time, with a mean of exactly 0 and a covariance of exactly 1."""
    half = max(count // 2, dimensions)
    basis = np.linalg.qr(np.random.default_rng(0).standard_normal((half, dimensions)))[0]
    return np.sqrt(half) * np.vstack([np.zeros(dimensions), basis, -basis])
