"""The same particles sorted by width or by volume-equivalent diameter, and by length and width."""

from collections.abc import Sequence

import numpy as np

from chordwise.chords.bayes.model import ChordModel
from chordwise.chords.bayes.posterior import Draws
from chordwise.chords.bayes.solution import Solution
from chordwise.core.arrays import Floats
from chordwise.core.distribution import normalised
from chordwise.core.grids import LOG_RATIO_STEP, LOG_SIZES, RATIOS, slope_in_log_ratio

MEASURES = {"width": "width", "equivalent": "volume-equivalent diameter"}


def resorted(all_draws: Sequence[Draws], measure: str) -> list[tuple[Floats, Floats]]:
    """For each set of draws, number and volume per bin of the whole size grid, as (draw, bin)."""
    placement = _placement(all_draws[0].solution.observation.model, measure)
    tables = placement, slope_in_log_ratio(placement)

    def moved(amount: Floats, shares: Floats, log_ratio_error: Floats) -> Floats:
        plain, slope = (np.einsum("sr,rsb->sb", shares, table) for table in tables)
        shifted = amount @ plain + (amount * (log_ratio_error - log_ratio_error[0])) @ slope
        # A first-order shift can dip below zero, so the cumulative amount is made to rise.
        return np.diff(np.maximum.accumulate(shifted.cumsum(axis=1).clip(0), axis=1), prepend=0)

    return [
        (
            moved(d.number, by_number, d.log_ratio_error),
            moved(d.volume, by_volume, d.log_ratio_error),
        )
        for d in all_draws
        for by_number, by_volume in [_ratio_shares(d.solution)]
    ]


def by_length_and_width(solution: Solution) -> list[Floats]:
    """Number and volume per (size, width bin of the whole size grid)."""
    placement = _placement(solution.observation.model, "width")
    return [
        amount[:, None] * np.einsum("sr,rsb->sb", shares, placement)
        for amount, shares in zip(
            (solution.counted_number, solution.volume), _ratio_shares(solution), strict=True
        )
    ]


def _ratio_shares(solution: Solution) -> tuple[Floats, Floats]:
    """(size, ratio) by number and by volume, with the fitted error in the shape."""
    seen, places = solution.observation, np.arange(len(RATIOS))
    moved = (places + solution.log_ratio_error[:, None] / LOG_RATIO_STEP).clip(0, places[-1])
    shares = np.einsum(
        "sr,srq->sq", seen.case.probability, (1 - abs(moved[..., None] - places)).clip(0)
    )
    return shares, normalised(shares * seen.model.unit_volumes)


def over_length(model: ChordModel, measure: str) -> Floats:
    """The measure of a particle of unit length, for each of RATIOS."""
    equivalent = np.cbrt(6 / np.pi * model.unit_volumes)
    return {"length": np.ones(len(RATIOS)), "width": RATIOS}.get(measure, equivalent)


def _placement(model: ChordModel, measure: str) -> Floats:
    """(ratio, size, bin): how a size bin's particles fall into the measure's two nearest bins."""
    target = np.log(np.outer(over_length(model, measure), model.size_um)).clip(*LOG_SIZES[[0, -1]])
    return np.maximum(1 - abs(target[..., None] - LOG_SIZES) / (LOG_SIZES[1] - LOG_SIZES[0]), 0)
