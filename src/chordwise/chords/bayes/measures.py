"""The same particles sorted by width or by volume-equivalent diameter, and by length and width."""

import numpy as np

from chordwise.chords.bayes.model import ChordModel, ShapeKernel
from chordwise.chords.bayes.posterior import Draws
from chordwise.core.arrays import Floats
from chordwise.core.grids import LOG_SIZES, RATIOS, slope_in_log_ratio

MEASURES = {"width": "width", "equivalent": "volume-equivalent diameter"}


def resorted(
    model: ChordModel, case: ShapeKernel, draws: Draws, measure: str
) -> tuple[Floats, Floats]:
    """Number and volume per bin of the whole size grid, as (draw, bin)."""
    placement = _placement(model, measure)
    amounts = []
    for each in (1.0, model.unit_volumes[:, None, None] * model.size_um[:, None] ** 3):
        table = placement * each
        plain, response = (
            np.einsum("sr,rsb->sb", case.probability, t) for t in (table, slope_in_log_ratio(table))
        )
        amounts.append(draws.number @ plain + (draws.number * draws.log_ratio_error) @ response)
    # A first-order shift can dip below zero, so the cumulative amount is made to rise.
    number, volume = (
        np.diff(np.maximum.accumulate(a.cumsum(axis=1).clip(0), axis=1), prepend=0) for a in amounts
    )
    return number, volume


def joint_number(model: ChordModel, case: ShapeKernel, number: Floats) -> Floats:
    """Particles per (size, width bin of the whole size grid)."""
    return number[:, None] * np.einsum("sr,rsb->sb", case.probability, _placement(model, "width"))


def joint_volume(model: ChordModel, case: ShapeKernel, number: Floats) -> Floats:
    weights = case.probability * model.unit_volumes * (number * model.size_um**3)[:, None]
    return np.einsum("sr,rsb->sb", weights, _placement(model, "width"))


def _placement(model: ChordModel, measure: str) -> Floats:
    """(ratio, size, bin): how a size bin's particles fall into the measure's two nearest bins."""
    scale = RATIOS if measure == "width" else np.cbrt(6 / np.pi * model.unit_volumes)
    target = np.log(np.outer(scale, model.size_um)).clip(*LOG_SIZES[[0, -1]])
    return np.maximum(1 - abs(target[..., None] - LOG_SIZES) / (LOG_SIZES[1] - LOG_SIZES[0]), 0)
