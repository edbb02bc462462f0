"""What the imaged lengths say about a number distribution.

Frames miss many crystals, and not evenly by size, so the chance of being measured has errors of its
own. They are fitted with the rest, as is an error in the frames' scale.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import xarray as xr

from chordwise.core.arrays import Floats
from chordwise.core.distribution import normalised

# However many objects there are, they count as fewer than this, and some may be anywhere.
MOST_TRUSTED_OBJECTS, STRAY_OBJECTS = 1000, 0.01
LENGTH_NOISE = 0.035  # in ln(length)
# Standard errors of ln(chance of being measured): its trend for each factor of e in length, a
# ripple, and the loss of objects that are only just large enough.
TREND_ERROR, RIPPLE_ERROR, RIPPLE_WIDTH = 0.25, 0.12, 0.5
SMALLEST_ERROR, SMALLEST_REACH = 1.0, 0.5
# Nothing is concluded from the lack of objects much longer than any that was measured.
BEYOND_LONGEST = 1.4


@dataclass(frozen=True, eq=False)
class ImagedLengths:
    log_size: Floats
    shares: Floats  # of the objects, in each size bin
    visible: Floats  # the chance that a particle of each size is large enough to be measured
    objects: float
    length_error: float = 0.0  # a standard error of ln(length) that these objects alone share

    @classmethod
    def of(cls, frames: xr.Dataset) -> "ImagedLengths | None":
        """From one case of a prior; None if it has no objects of these sizes."""
        if "imaged_share" not in frames or frames["imaged_share"].sum() < 0.5:
            return None
        shares, log_size = (
            normalised(frames["imaged_share"].values),
            np.log(frames["size_um"].values),
        )
        return cls(
            log_size,
            shares,
            frames["visible"].values,
            float(frames["objects"]),
            float(frames["length_error"]),
        )

    @property
    def trusted_objects(self) -> float:
        return self.objects / (1 + self.objects / MOST_TRUSTED_OBJECTS)

    @cached_property
    def selection_errors(self) -> Floats:
        """(size, source): independent standard errors of ln(chance of being measured)."""
        centre = self.shares @ self.log_size
        # Moving a log-normal is the same as tilting it by the distance over its variance.
        as_trend = self.length_error / (
            self.shares @ (self.log_size - centre) ** 2 + LENGTH_NOISE**2
        )
        smallest = self.log_size[np.argmax(self.visible > 0.5)]
        places = centre + RIPPLE_WIDTH * np.arange(-4, 5)
        return np.column_stack(
            [
                np.hypot(TREND_ERROR, as_trend) * (self.log_size - centre),
                SMALLEST_ERROR * np.exp(-(self.log_size - smallest).clip(0) / SMALLEST_REACH),
                RIPPLE_ERROR * np.exp(-(((self.log_size[:, None] - places) / RIPPLE_WIDTH) ** 2)),
            ]
        )

    def expected(
        self, number: Floats, selection: Floats, log_scale: float
    ) -> tuple[Floats, Floats, Floats, Floats]:
        """The objects' shares, and their slopes in ln(number), the selection and the scale."""
        chance = self._judged * (self.visible + 1e-9) * np.exp(self.selection_errors @ selection)
        distance = (self.log_size[:, None] - self.log_size - log_scale) / LENGTH_NOISE
        parts = np.exp(-np.minimum(distance**2, 200) / 2) * chance[:, None] * number
        parts /= parts.sum() + 1e-300
        shares, moved = parts.sum(axis=1), (parts * distance).sum(axis=1) / LENGTH_NOISE
        kept = 1 - STRAY_OBJECTS
        return (
            kept * shares + STRAY_OBJECTS / len(shares),
            kept * (parts - np.outer(shares, parts.sum(axis=0))),
            kept * shares[:, None] * (self.selection_errors - shares @ self.selection_errors),
            kept * (moved - shares * moved.sum()),
        )

    def cost(self, number: Floats) -> float:
        """The negative log-likelihood of the lengths, with no error in selection or scale."""
        expected = self.expected(number, np.zeros(self.selection_errors.shape[1]), 0.0)[0]
        return float(-self.trusted_objects * self.shares @ np.log(expected))

    def log_offset(self, number: Floats, power: int = 0) -> float:
        """How much longer the objects are than these particles, weighted by a power of length."""
        amounts = np.array([self.shares, number * self.visible * self._judged + 1e-300])
        imaged, expected = normalised(amounts * np.exp(power * self.log_size)) @ self.log_size
        return float(imaged - expected)

    @cached_property
    def _judged(self) -> Floats:
        longest = self.log_size[self.shares > 0.1 / self.objects].max()
        return (self.log_size <= longest + np.log(BEYOND_LONGEST)) * 1.0
