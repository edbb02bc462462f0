"""A crystal shape: the chords that it gives, and its volume."""

from dataclasses import dataclass
from functools import cache

import numpy as np

from chordwise.chords.kernels.hit_weighted import hits_longer
from chordwise.chords.kernels.matrix import integrate_over_bins
from chordwise.chords.kernels.spheroid import plate_hits_longer
from chordwise.core.arrays import Floats
from chordwise.core.grids import RATIOS, log_normal_ratios
from chordwise.geometry.solids import Solid

RARE_RATIO = 1e-4  # left out, as each ratio's chords take a while to work out


@dataclass(frozen=True)
class Shape:
    """Plates are oblate spheroids. Other crystals are a blend of prolate ones and square boxes."""

    aspect_ratio: float  # the median of shortest side over longest
    tumbling: bool
    plate: bool = False
    box_share: float = 0.0
    spread: float = 0.0  # of ln(aspect ratio)

    @property
    def elongation(self) -> float:
        """The paper's eta: the axis of symmetry over the diameter across it."""
        return self.aspect_ratio if self.plate else 1 / self.aspect_ratio

    @property
    def unit_volume(self) -> float:
        """The mean volume at a length of 1."""
        return sum(share * _one_solid(*solid)[1] for share, solid in self._solids())

    def chord_matrix(self, chord_edges_um: Floats, size_edges_um: Floats) -> Floats:
        """The chords that geometry gives from one crystal, as (chord, size)."""
        hits = np.sum([share * _one_solid(*solid)[0] for share, solid in self._solids()], axis=0)
        every_size = np.broadcast_to(hits, (len(size_edges_um) - 1, len(hits)))
        return integrate_over_bins(every_size, chord_edges_um, size_edges_um).clip(0)

    def _solids(self) -> list[tuple[float, tuple[str, float, bool]]]:
        habits = (
            {"plate": 1.0} if self.plate else {"box": self.box_share, "rod": 1 - self.box_share}
        )
        ratios = log_normal_ratios(np.log([self.aspect_ratio]), self.spread)[0]
        return [
            (share * chance, (habit, ratio, self.tumbling))
            for habit, share in habits.items()
            for ratio, chance in zip(RATIOS, ratios, strict=True)
            if share and chance > RARE_RATIO
        ]


@cache
def _one_solid(habit: str, ratio: float, tumbling: bool) -> tuple[Floats, float]:
    """Its hits and its volume, at a length of 1."""
    if habit == "plate":
        return plate_hits_longer(ratio, tumbling), np.pi / 6 * ratio
    solid = Solid("prism" if habit == "box" else "ellipse", tumbling, cap_slope_deg=0)
    return hits_longer(solid, ratio), solid.volume(ratio)
