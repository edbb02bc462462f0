"""One measured size distribution, as the share of the sample below each size."""

from dataclasses import dataclass

import numpy as np

from chordwise.core.arrays import Floats
from chordwise.core.distribution import PERCENTS, midpoints, percentiles_um

WEIGHT_POWERS = {"number": 0, "length": 1, "surface": 2, "volume": 3}
# Rounding of the printed shares explains a shortfall up to this.
NEGLIGIBLE_SHARE = 0.005


@dataclass(frozen=True)
class SizeCurve:
    """`undersize` starts above 0 or ends below 1 if the classes do not cover the whole sample."""

    edges_um: Floats
    undersize: Floats

    @classmethod
    def of_classes(cls, edges_um: Floats, amounts: Floats) -> "SizeCurve":
        # A log scale has no zero. A quarter keeps the class's centre at half of its upper edge.
        positive_um = np.where(edges_um > 0, edges_um, edges_um[1] / 4)
        cumulative = np.append(0, amounts.cumsum())
        return cls(positive_um, cumulative / cumulative[-1])

    @property
    def is_complete(self) -> bool:
        return bool(max(self.undersize[0], 1 - self.undersize[-1]) <= NEGLIGIBLE_SHARE)

    def sizes_um(self, percents: tuple[float, ...] = PERCENTS) -> Floats:
        """Percentiles; NaN for those outside the classes."""
        shares = np.diff(np.concatenate([[0], self.undersize, [1]]))
        return percentiles_um(np.concatenate([[np.nan], self.edges_um, [np.nan]]), shares, percents)

    def undersize_at(self, sizes_um: Floats) -> Floats:
        return np.interp(np.log(sizes_um), np.log(self.edges_um), self.undersize)

    def reweighted(self, power: int) -> "SizeCurve":
        """Each class times this power of its size, as for particles of one shape."""
        amounts = np.diff(self.undersize) * midpoints(self.edges_um) ** power
        return SizeCurve.of_classes(self.edges_um, amounts)
