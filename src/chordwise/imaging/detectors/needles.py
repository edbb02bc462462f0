"""Follow a needle along its axis, through crossings and faint stretches, to both of its ends."""

from dataclasses import dataclass

import cv2
import numpy as np

from chordwise.core.arrays import Floats
from chordwise.geometry import curves
from chordwise.geometry.curves import Points, quantile
from chordwise.imaging.detectors.contrast_map import SCALE, ContrastMap

_LEAST_ELONGATION = 2.0
_REACH_PX = 160  # beyond each end, in one round
_FLANK_PX = 5
_ROUNDS = 3
# Evidence is counted in shares of the needle's own height, for each half-size pixel of its length.
_FADED = 0.2
_CROSSING_COST = 0.1
_GAP_COST = 0.4
_PATIENCE = 6.0


@dataclass(frozen=True)
class Bar:
    centre: complex
    axis: complex  # of unit length
    length_px: float
    width_px: float

    def outline(self) -> Points:
        """With its corners cut off, as those of most needles are."""
        along = self.length_px / 2 - self.width_px * np.array([0.25, 0, 0, 0.25])
        end = along + 1j * self.width_px * np.array([0.5, 0.2, -0.2, -0.5])
        return self.centre + self.axis * np.concatenate([end, -end])

    def holds(self, other: "Bar") -> bool:
        """Whether the other is this needle again, or a part of it."""
        middle = (other.centre - self.centre) / self.axis
        half = 0.45 * other.length_px * other.axis / self.axis
        return (
            abs(middle.real) + abs(half.real) < self.length_px / 2 + 4
            and abs(middle.imag) + abs(half.imag) < self.width_px / 2
            and other.width_px < 1.5 * self.width_px
        )

    def share_covered(self, outline: Points) -> float:
        """Of this bar's length."""
        return float(np.ptp((outline / self.axis).real)) / self.length_px


def bar_of(outline: Points) -> Bar | None:
    """The bar with the same second moments, if the outline is elongated."""
    moments = cv2.moments(curves.as_xy(outline))
    area = moments["m00"]
    if area <= 0:
        return None
    mean = (moments["mu20"] + moments["mu02"]) / (2 * area)
    skew = complex(moments["mu20"] - moments["mu02"], 2 * moments["mu11"]) / (2 * area)
    along, across = mean + abs(skew), mean - abs(skew)
    if across <= 0 or along < _LEAST_ELONGATION**2 * across:
        return None
    length_px = (12 * along) ** 0.5
    centre = complex(moments["m10"], moments["m01"]) / area
    return Bar(centre, (skew / abs(skew)) ** 0.5, length_px, area / length_px)


def followed(contrast_map: ContrastMap, bar: Bar) -> Bar | None:
    """The bar, extended for as long as it stands out from both of its flanks."""
    for _ in range(_ROUNDS):
        longer = _extended(contrast_map, bar)
        if longer is None or abs(longer.length_px - bar.length_px) < 6:
            return longer
        bar = longer
    return bar


def _extended(contrast_map: ContrastMap, bar: Bar) -> Bar | None:
    half = round(bar.length_px / 2 / SCALE)
    reach = half + _REACH_PX // SCALE
    inner = max(round(bar.width_px / 2 / SCALE - 0.5), 1)
    outer = round((bar.width_px / 2 + _FLANK_PX) / SCALE) + 1
    along = np.arange(-reach, reach + 1, dtype=np.float32)
    across = np.arange(-outer, outer + 1, dtype=np.float32)
    starts = bar.centre / SCALE + 1j * bar.axis * across
    strip = cv2.blur(curves.sampled(contrast_map.smooth, starts, bar.axis, along), (3, 1))
    core = strip[outer - inner : outer + inner + 1].mean(axis=0)
    left, right = strip[:3].min(axis=0), strip[-3:].min(axis=0)
    flank = np.maximum(left, right)
    own = slice(reach - half, reach + half + 1)
    height = quantile((core - (left + right) / 2)[own], 0.5)
    if height < contrast_map.threshold_grey / 2:
        return None

    ridge = (core - flank) / height
    evidence = np.clip(ridge - _FADED, -0.6, 0.4)
    # Under another particle there is no ridge, but no fall to the background either.
    crossed = core > quantile(core[own], 0.5) - _FADED * height
    evidence = np.where(
        crossed, np.maximum(evidence, -_CROSSING_COST), evidence - _GAP_COST * (ridge < 0.1)
    )
    first = reach - _best_run(evidence[reach::-1], half // 2)
    last = reach + _best_run(evidence[reach:], half // 2)
    body = (strip - flank)[:, first : last + 1] / height
    return _refitted(bar, np.clip(body - 0.2, 0, 0.6), along[first : last + 1], across)


def _best_run(evidence: Floats, certain: int) -> int:
    """How far from the centre the summed evidence is at its best, before it has fallen too far."""
    total = np.cumsum(evidence[certain:])
    lost = np.flatnonzero(np.maximum.accumulate(total) - total > _PATIENCE)
    return certain + int(total[: lost[0] if len(lost) else None].argmax())


def _refitted(bar: Bar, mass: Floats, along: Floats, across: Floats) -> Bar | None:
    """The bar on the regression line of the mass (across, along) in the old bar's strip."""
    weights = mass.sum(axis=0)
    if np.count_nonzero(weights) < 5:
        return None
    centred = along - (weights @ along) / weights.sum()
    moments = across @ mass
    tilt = (moments @ centred) / (weights @ centred**2)
    shift = moments.sum() / weights.sum() + tilt * (centred[0] + centred[-1]) / 2
    return Bar(
        bar.centre + SCALE * bar.axis * complex((along[0] + along[-1]) / 2, shift),
        bar.axis * complex(1, tilt) / abs(complex(1, tilt)),
        SCALE * len(along),
        SCALE * max(quantile((mass > 0.25).sum(axis=0), 0.6), 2),
    )
