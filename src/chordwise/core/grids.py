"""The lengths and aspect ratios on which the product's own estimators work."""

import numpy as np

from chordwise.core.arrays import Floats
from chordwise.core.distribution import midpoints

BINS_PER_DECADE = 40
SIZE_EDGES_UM = np.logspace(-1, 4, 5 * BINS_PER_DECADE + 1)
SIZES_UM = midpoints(SIZE_EDGES_UM)
LOG_SIZES = np.log(SIZES_UM)

RATIOS = np.geomspace(0.02, 1, 81)
LOG_RATIO_STEP = float(np.log(RATIOS[1] / RATIOS[0]))
# Log-normal laws of aspect ratio reach past 1. What lies there counts as round.
LATENT_LOG_RATIOS = np.log(RATIOS[0]) + LOG_RATIO_STEP * np.arange(len(RATIOS) + 10)
RATIO_OF_LATENT = np.minimum(np.arange(len(LATENT_LOG_RATIOS)), len(RATIOS) - 1)
NARROWEST_SPREAD = 0.7 * LOG_RATIO_STEP


def log_normal_ratios(log_median: Floats, spread: float) -> Floats:
    """Probabilities (..., ratio) of a log-normal law of aspect ratio, cut off at 1."""
    centre = np.clip(log_median, *LATENT_LOG_RATIOS[[0, -1]])[..., None]
    latent = np.exp(-(((LATENT_LOG_RATIOS - centre) / max(spread, NARROWEST_SPREAD)) ** 2) / 2)
    folded = np.add.reduceat(latent, np.arange(len(RATIOS)), axis=-1)
    return folded / folded.sum(axis=-1, keepdims=True)


def slope_in_log_ratio(table: Floats) -> Floats:
    """d table / d ln(aspect ratio), for a table whose first axis runs over RATIOS."""
    return np.gradient(table, LOG_RATIO_STEP, axis=0)
