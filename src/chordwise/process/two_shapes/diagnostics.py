"""When a split into two shapes should not be trusted."""

from collections.abc import Iterator, Sequence

import numpy as np

from chordwise.core.arrays import Floats
from chordwise.core.distribution import midpoints
from chordwise.process.two_shapes.explanations import Explanation
from chordwise.process.two_shapes.model import TwoShapeModel
from chordwise.process.two_shapes.observer import meets_geometric_condition
from chordwise.process.two_shapes.series_fit import lasting_squares

WIDEST_RANGE = 0.3  # of the volume share
ALIKE_FACTOR = 1.4
POOR_FIT_ERROR = 0.06
CLEAR_GAIN, CLEAR_CHANGE = 0.05, 0.1
CROWDED_TOP, CROWDED_SHARE = 0.85, 0.1  # of the largest length, and of the volume


def is_observable(model: TwoShapeModel) -> bool:
    """The paper's geometric condition."""
    elongations = [shape.elongation for shape in model.shapes]
    smallest_um = np.array([growth.smallest_um for growth in model.growths])
    return meets_geometric_condition(smallest_um / 2 / np.maximum(elongations, 1), elongations)


def lasting_error(counts: Floats, fitted: Floats) -> float:
    """The relative L2 error without the part that is noise."""
    return float(np.sqrt(lasting_squares(counts - fitted)) / np.linalg.norm(counts))


def doubts(found: Explanation, counts: Floats, names: Sequence[str]) -> Iterator[str]:
    model, fit = found.given.model, found.given.fit
    widest = float(np.diff(found.share_limits, axis=0).max())
    if _alike(model):
        yield (
            "Shapes not told apart: their aspect ratios and growth rates are too much alike for "
            "chords to separate them. Do not rely on the shares, or on either shape's sizes."
        )
    elif widest > WIDEST_RANGE:
        yield (
            f"Shapes not told apart: volume shares up to {100 * widest:.0f} points apart fit these "
            "chords. Rely on the range, not on the line."
        )
    if not is_observable(model):
        yield (
            "Observability not assured: the shapes have the same aspect ratio, so they fail the "
            "geometric condition of Brivadis and Sacchelli."
        )
    if (error := lasting_error(counts, fit.fitted)) > POOR_FIT_ERROR:
        yield (
            f"Poor two-shape fit: these growth laws miss the chords by {error:.0%}, beyond "
            "noise. Do not rely on the shares. Check the rates, the pace and the orientation, and "
            "that there is no breakage, agglomeration, late seeding or fouling."
        )
    # Values that fit badly themselves are no advice.
    mended = lasting_error(counts, found.freed.fit.fitted) <= POOR_FIT_ERROR
    changes = list(_changes(model, found.freed.model, names))
    if found.other_orientation and mended:
        other = "flat" if model.shapes[0].tumbling else "random"
        yield (
            f"Orientation in doubt: the chords point to '{other}' in the sample sheet. "
            "The range of the two shapes' shares covers both."
        )
    elif found.gain > CLEAR_GAIN and changes and mended:
        yield (
            f"Two-shape settings in doubt: the chords point to {' and '.join(changes)}. The range "
            "of the shares covers these values, but the sizes do not."
        )
    if _crowded_share(found) > CROWDED_SHARE:
        yield (
            "Sizes at the limit: some volume lies in the longest crystals that the chords allow, "
            "where it is poorly measured. Bubbles and stray long chords can cause this."
        )


def _alike(model: TwoShapeModel) -> bool:
    def close(first: float, second: float) -> bool:
        low, high = sorted((abs(first), abs(second)))
        return first * second >= 0 and high <= ALIKE_FACTOR * low

    return close(*(shape.elongation for shape in model.shapes)) and close(
        *(growth.rate_um_s for growth in model.growths)
    )


def _changes(given: TwoShapeModel, freed: TwoShapeModel, names: Sequence[str]) -> Iterator[str]:
    for index, name in enumerate(names):
        for words, (before, after) in {
            "an aspect ratio of {:.2g}": [m.shapes[index].aspect_ratio for m in (given, freed)],
            "growth of {:.2g} um/s": [m.growths[index].rate_um_s for m in (given, freed)],
        }.items():
            if abs(after - before) > CLEAR_CHANGE * abs(before):
                yield f"{words.format(after)} for {name}"


def _crowded_share(found: Explanation) -> float:
    """The largest share of the volume that is ever near a shape's upper limit."""
    model, unknowns = found.given.model, found.given.fit.unknowns
    crowded = np.zeros(len(model.growth_time_s))
    for index, (shape, growth) in enumerate(zip(model.shapes, model.growths, strict=True)):
        top_um = growth.largest_um * np.array([CROWDED_TOP, 1])
        crowded += (
            shape.unit_volume * model.numbers(unknowns, top_um)[index] @ midpoints(top_um) ** 3
        )
    return float(np.max(crowded / (model.volumes @ unknowns).sum(axis=0).clip(1e-300)))
