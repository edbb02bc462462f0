"""The objective f3 (Eqs. 21-25), and a rule in place of the paper's choice of lambda2 by eye."""

from itertools import pairwise

import numpy as np
import xarray as xr

from chordwise.chords.published.settings import SmoothingSettings
from chordwise.core.arrays import Floats, labelled, relative_misfit
from chordwise.core.distribution import normalised
from chordwise.fitting.least_squares import solve_nonnegative

RUNGS_PER_DECADE = 2
# A swing smaller than this share of the peak is not seen on a plot.
VISIBLE_SWING = 0.02
# Peaks fewer bins apart than this are oscillations; farther apart they are modes.
CLOSEST_MODES_BINS = 6


def second_derivative(length_um: Floats) -> Floats:
    """Eq. 24 as a matrix, with a row for each inner bin."""
    below, above = np.diff(length_um)[:-1], np.diff(length_um)[1:]
    rows = np.arange(len(below))
    operator = np.zeros((len(rows), len(length_um)))
    operator[rows, rows] = above
    operator[rows, rows + 1] = -(above + below)
    operator[rows, rows + 2] = below
    return operator / (above * below * (above + below) / 2)[:, None]


def oscillates(amounts: Floats) -> bool:
    """Whether the curve has visible peaks too close together, or too narrow, to be modes."""
    padded = np.pad(amounts / amounts.max(), 1, mode="edge")
    peaks = np.flatnonzero((padded[1:-1] > padded[:-2]) & (padded[1:-1] >= padded[2:]))
    peaks = peaks[padded[peaks + 1] > VISIBLE_SWING]
    spiky = padded[peaks] + padded[peaks + 2] < padded[peaks + 1]
    dips = (
        padded[[left, right]].min() - padded[left:right].min()
        for left, right in pairwise(peaks + 1)
        if right - left < CLOSEST_MODES_BINS
    )
    return bool(spiky.any()) or any(dip > VISIBLE_SWING for dip in dips)


def smooth_by_rule(
    matrix: Floats, data: Floats, length_um: Floats, importance: Floats, limits: SmoothingSettings
) -> tuple[Floats, float]:
    """The minimiser of f3 and its lambda2, by the three criteria of supplement section 4.4.

    lambda2 rises until the oscillations are gone, but stops before the CLD's fit suffers or the
    distribution drifts from the unsmoothed one. The drift is that of the geometric mean size, each
    bin weighted by `importance`, since a spiky solution has no single peak to follow.
    """
    curvature = second_derivative(length_um)
    unsmoothed = solve_nonnegative(matrix, data)

    def misfit(solution: Floats) -> float:
        return relative_misfit(matrix @ solution, data)

    def centre(solution: Floats) -> float:
        return float(np.average(np.log(length_um), weights=solution * importance))

    # From where no bin feels the penalty to where every bin is ruled by it.
    stiffness = np.log10((matrix**2).sum(axis=0) / (curvature**2).sum(axis=0) + 1e-100)
    felt = stiffness[matrix.any(axis=0)]
    accepted = unsmoothed, 0.0
    for exponent in np.arange(np.floor(felt.min()) - 4, felt.max() + 2, 1 / RUNGS_PER_DECADE):
        if not oscillates(accepted[0] * importance):
            break
        trial = solve_nonnegative(matrix, data, 10 ** (exponent / 2) * curvature)
        if misfit(trial) > misfit(unsmoothed) + limits.max_misfit_increase:
            break
        if abs(centre(trial) - centre(unsmoothed)) > np.log1p(limits.max_size_drift):
            break
        accepted = trial, float(10**exponent)
    return accepted


def smooth_number(fit: xr.Dataset, settings: SmoothingSettings) -> xr.Dataset:
    matrix = fit["matrix"].values
    # Weighted by their chords, so that fines which the CLD barely sees do not steer the rule.
    number, lambda2 = smooth_by_rule(
        matrix, normalised(fit["counts"].values), fit["size_um"].values, matrix.sum(0), settings
    )
    return fit.assign(
        unsmoothed_number=fit["number"],
        number=labelled("size", number, "1/um", "X at the minimum of f3"),
        number_lambda2=labelled((), lambda2, "um6", "weight of the curvature, by number"),
    )
