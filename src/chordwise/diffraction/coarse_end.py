"""The top of the size range: what a bench resolves, and what powders hold beyond it."""

from dataclasses import dataclass

import numpy as np

from chordwise.core.arrays import Floats, Ints
from chordwise.core.distribution import normalised
from chordwise.core.grids import LOG_SIZES

# q times the diameter. At the first, a volume of discs puts the most light on a detector; larger
# ones put theirs inside it. At the second, one disc's light times the squared angle peaks.
RESOLVED_UP_TO, BRIGHTEST_RING = 2.71, 3.68
LOG_STEP = float(LOG_SIZES[1] - LOG_SIZES[0])
# Share of the volume per unit of ln(size) that is usual at the limit, the power with which that
# falls toward larger sizes, and the degrees of freedom of Student's t around it.
USUAL_AT_LIMIT, FALL, TAILS = 0.1, 6.0, 4.0
# A mode that stray light could hide: its size over the limit, its width, and its usual share.
HIDDEN_SIZE, HIDDEN_WIDTH, HIDDEN_SHARE = 0.7, 0.25, 0.1
BINS_COMPARED = 20


def brightest_detector(opaque: Floats, angle_rad: Floats) -> Ints:
    """For each size, where its central spot puts the most light on rings of equal ratio."""
    # Once that spot is inside the innermost ring, a fringe may be brighter than what is left.
    return np.minimum.accumulate((opaque * angle_rad[:, None] ** 2).argmax(axis=0))


def coarseness(opaque: Floats, angle_rad: Floats) -> Floats:
    """Each size over the largest that is resolved, read from where the matrix puts its light.

    This holds for any shape, since light goes to angles in inverse proportion to size.
    """
    steps = LOG_STEP * np.arange(opaque.shape[1])
    brightest = brightest_detector(opaque, angle_rad)
    offsets = np.log(angle_rad[0] / angle_rad[brightest]) - steps
    inside = (brightest > 0) & (brightest < len(angle_rad) - 1)
    offset = np.median(offsets[inside][-BINS_COMPARED:] if inside.any() else offsets)
    return np.exp(steps + offset) * BRIGHTEST_RING / RESOLVED_UP_TO


@dataclass(frozen=True)
class CoarsePrior:
    """People choose a bench that suits their powder, so little volume lies beyond its limit.

    The tails are heavy: once the light does show such particles, more of them cost hardly more.
    """

    coarseness: Floats

    def __call__(self, number: Floats) -> tuple[float, Floats, Floats]:
        volume = normalised(number * self.coarseness**3)
        excess = volume * self.coarseness**FALL / (USUAL_AT_LIMIT * np.sqrt(LOG_STEP))
        total = excess @ excess
        weight, top = 1 / (1 + total / TAILS), self.coarseness > 0.3
        rows = np.diag(excess)[top] - np.outer(excess[top], volume)
        push = weight * (excess**2 - total * volume)
        return float(TAILS / 2 * np.log1p(total / TAILS)), push, np.sqrt(weight) * rows


def hidden_mode(coarseness: Floats, number: Floats) -> tuple[Floats, float]:
    """The number in a coarse mode of the usual share, and how many such modes `number` holds."""
    shape = np.exp(-((np.log(coarseness / HIDDEN_SIZE) / HIDDEN_WIDTH) ** 2) / 2)
    volume, in_full = number * coarseness**3, np.sqrt(2 * np.pi) * HIDDEN_WIDTH / LOG_STEP
    mode = HIDDEN_SHARE * volume.sum() * shape / in_full
    return mode / coarseness**3, float(volume @ mode / (mode @ mode))
