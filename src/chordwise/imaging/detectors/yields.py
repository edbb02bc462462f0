"""What share of the particles in focus was measured."""

import numpy as np

from chordwise.core.arrays import Bools, Floats
from chordwise.imaging.detectors import rejection
from chordwise.imaging.detectors.candidates import Records

LEAST_SHARE = 0.1
_PARTICLES_IN_A_CLUMP = 1.5  # some rejected outlines hold two, and others one that is half hidden
_SLOPE_SPREAD = 0.7  # expected change of the log odds, when the size grows by a factor of e


def measured_shares(evidence: Records, reasons: np.ndarray, unexplained_px: float) -> Floats:
    """For each listed object, the chance that one of its size, in focus and uncut, was measured.

    It is the share of such objects that were not lost to an overlap, as a smooth function of size,
    times the share of the area in focus that was parted into objects at all, times how sure the
    networks were of the measured ones: where they doubt those, they miss others outright.
    """
    measured, lost = reasons == "", reasons == rejection.OVERLAP
    if not measured.any():
        return np.full(len(reasons), LEAST_SHARE)
    log_size = np.log(evidence["hull_perimeter_px"].astype(float))
    low, high = np.quantile(log_size[measured], [0.01, 0.99])
    sizes = np.clip(log_size, low, high) - log_size[measured].mean()
    # A doubtful object may be no particle at all, and a sure one that was rejected is a pair.
    counts = np.where(
        lost, _PARTICLES_IN_A_CLUMP * np.nan_to_num(evidence["score"], nan=1) ** 2, measured
    )
    level, slope = _log_odds(sizes, measured, counts)
    listed_px = float(evidence["area_px"].sum(dtype=float))
    parted = listed_px / (listed_px + unexplained_px)
    sureness = np.nan_to_num(evidence["score"][measured], nan=1).mean()
    return np.maximum(sureness * parted / (1 + np.exp(-level - slope * sizes)), LEAST_SHARE)


def _log_odds(sizes: Floats, measured: Bools, counts: Floats) -> Floats:
    """Logistic regression by Newton's method. Priors keep it finite, and flat for few objects."""
    design = np.column_stack([np.ones_like(sizes), sizes])
    precision, found = np.diag([0.01, _SLOPE_SPREAD**-2]), np.zeros(2)
    for _ in range(12):
        chances = 1 / (1 + np.exp(-design @ found))
        curvature = design.T * (counts * chances * (1 - chances)) @ design + precision
        pull = design.T @ (counts * (measured - chances)) - precision @ found
        found += np.linalg.solve(curvature, pull)
    return found
