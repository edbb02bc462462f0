"""The factor f(t) by which growth speeds up or slows down, as supersaturation changes."""

import numpy as np
from scipy.integrate import cumulative_trapezoid

from chordwise.core.arrays import Floats
from chordwise.process.settings import Pace


def pace_at(pace: Pace, time_s: Floats) -> Floats:
    """Straight between the given points, and level beyond them."""
    times_s, factors = np.transpose(pace or [(0, 1)])
    return np.interp(time_s, times_s, factors)


def growth_time_s(pace: Pace, time_s: Floats) -> Floats:
    """The integral of f from time 0: how long the same growth would take at a factor of 1."""
    corners_s = np.unique([0, *time_s, *(point[0] for point in pace)])
    integral_s = cumulative_trapezoid(pace_at(pace, corners_s), corners_s, initial=0)
    return np.interp(time_s, corners_s, integral_s) - np.interp(0, corners_s, integral_s)
