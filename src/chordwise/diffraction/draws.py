"""Distributions that the light allows, from which the intervals of `diffraction` are read."""

import numpy as np
from scipy.special import log_ndtr, ndtri_exp, softmax

from chordwise.core.arrays import Floats
from chordwise.diffraction.coarse_end import coarseness, hidden_mode
from chordwise.diffraction.fit import Scatterers, ScatteringFit
from chordwise.fitting.draws import DRAWS, growth_factor, standard_normal
from chordwise.fitting.spline_fit import Spline


def plausible_numbers(spline: Spline, scatterers: Scatterers, found: ScatteringFit) -> Floats:
    """(draw, size). Row 0 is the fit; each reading of the inner detectors has rows by its odds."""
    fits, coarse = (found, *found.rivals), coarseness(scatterers.opaque, scatterers.angle_rad)
    numbers = _around(spline, found, coarse)
    ends = softmax([one.log_evidence for one in fits]).cumsum() * len(numbers)
    for rival, first in zip(found.rivals, np.rint(ends).astype(int), strict=False):
        if first < len(numbers):
            numbers[first:] = _around(spline, rival, coarse)[first:]
    return numbers


def _around(spline: Spline, found: ScatteringFit, coarse: Floats) -> Floats:
    """A smooth curve that has died away cannot rise again, whatever the light allows.

    So every other draw also has as much of a coarse mode as the light allows.
    """
    number, directions = found.fit.number, spline.basis @ found.fit.root
    (mode, held), (_, push, rows) = hidden_mode(coarse, number), found.likelihood(number)
    effect = rows @ (mode / number)
    room = effect @ rows @ directions  # how the curve gives way to it
    error = (1 + max(float(effect @ effect - room @ room), 0)) ** -0.5
    mean = -(push @ (mode / number) + held) * error**2
    normal = standard_normal(DRAWS, directions.shape[1] + 1)
    # From the normal law of its amount, cut off at zero.
    amount = mean - error * ndtri_exp(log_ndtr(normal[:, 0]) + log_ndtr(mean / error))
    amount[::2] = 0
    change = (normal[:, 1:] - np.outer(amount, room)) @ directions.T
    return number * growth_factor(change) + np.outer(amount.clip(0), mode)
