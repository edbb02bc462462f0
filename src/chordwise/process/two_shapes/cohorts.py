"""The unknowns of one shape: smooth distributions of its seeds, and of its nuclei through time.

The number of crystals in a size bin is read off the cumulative distribution at the places where
the bin's edges started, so none is gained or lost on the way.
"""

from functools import cache

import numpy as np
from scipy.interpolate import BSpline
from scipy.linalg import block_diag

from chordwise.core.arrays import Floats
from chordwise.core.distribution import midpoints
from chordwise.process.two_shapes.growth import Growth

SEED_SPANS, NUCLEUS_SPANS, SCALE_BINS = 32, 24, 400
# Knots are spaced evenly in ln(length + this share of the largest).
EVEN_BELOW = 0.1
RIDGE = 1e-4  # keeps what no chord shows at zero


class Cohorts:
    def __init__(self, growth: Growth, growth_time_s: Floats) -> None:
        self.growth, self.shift_um = growth, growth.rate_um_s * growth_time_s[:, None]
        # No crystal may outgrow the largest length, which rules out the earliest or the largest.
        self.advance_um = max(float(self.shift_um.max()), 0)
        self.front_um = float(growth.stretched_um(growth.largest_um)) - self.advance_um
        self.spans = {"nuclei": NUCLEUS_SPANS} if self.advance_um else {}
        if self.front_um > 0:
            self.spans["seeds"] = SEED_SPANS
        # Unknowns are in units of the longest that each cohort gets, as chords go with length.
        # One smoothing then suits many fines and a few large crystals alike.
        edges_um = np.geomspace(growth.smallest_um, growth.largest_um, SCALE_BINS + 1)
        largest = self._crystals(edges_um, np.array([[self.advance_um]]))[0]
        mean_um = midpoints(edges_um) @ largest / largest.sum(axis=0).clip(1e-12)
        self.scale_um = mean_um.clip(growth.smallest_um)

    def in_bins(self, edges_um: Floats) -> Floats:
        """Crystals as (time, size, unknown)."""
        return self._crystals(edges_um, self.shift_um) / self.scale_um

    def roughness(self) -> Floats:
        """The quadratic form of second differences within each part."""
        second = block_diag(*(np.diff(np.eye(n + 3), 2, axis=0) for n in self.spans.values()))
        return second.T @ second + RIDGE * np.eye(second.shape[1])

    def _crystals(self, edges_um: Floats, shift_um: Floats) -> Floats:
        start_um = self.growth.stretched_um(edges_um) - shift_um
        below = [_cumulative_basis(n)(self._way(part, start_um)) for part, n in self.spans.items()]
        return np.diff(np.concatenate(below, axis=-1), axis=1).clip(0)

    def _way(self, part: str, stretched_um: Floats) -> Floats:
        """From 0 at the part's small end to 1 at its large end."""
        if part == "nuclei":
            width_um = self.advance_um + min(self.front_um, 0)
            return ((stretched_um + self.advance_um) / width_um).clip(0, 1)
        offset_um = EVEN_BELOW * self.growth.largest_um
        here, low, high = (
            np.log(self.growth.length_um(np.clip(u, 0, self.front_um)) + offset_um)
            for u in (stretched_um, 0, self.front_um)
        )
        return (here - low) / (high - low)


@cache
def _cumulative_basis(spans: int) -> BSpline:
    """Integrals of cubic B-splines on [0, 1]."""
    return BSpline(np.arange(-3, spans + 4) / spans, spans * np.eye(spans + 3), 3).antiderivative()
