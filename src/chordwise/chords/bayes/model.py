"""The prior and the matrices as plain arrays, over the sizes that the chords can speak for."""

from copy import copy
from dataclasses import dataclass, fields
from functools import cached_property

import numpy as np
import xarray as xr

from chordwise.core.arrays import Floats
from chordwise.core.distribution import bin_edges
from chordwise.core.grids import LOG_SIZES, RATIOS, SIZE_EDGES_UM, SIZES_UM, slope_in_log_ratio
from chordwise.fitting.spline_fit import FEWEST_BINS, Spline
from chordwise.geometry.solids import Solid

# A needle can be much longer than the longest chord that happened to be cut from it.
REACH_LIMITS = (1.5, 10.0)
# A sharp feature of the chords moves with the shape, which a slope follows only a little way.
STEEPEST = 12.0
MOST_LOST_UM = 6.0  # a loss that reaches further is gradual, and leaves enough to count


@dataclass(frozen=True)
class ShapeKernel:
    """One case of the prior, with the chords that geometry gives. Slopes are in ln(ratio)."""

    chords: Floats  # (true chord, size)
    chord_slope: Floats  # of their logarithm
    probability: Floats  # (size, ratio)
    shape_error: Floats  # (source, size)
    ratio: Floats  # (size,): mean aspect ratio
    volume_um3: Floats
    volume_slope: Floats  # of its logarithm

    def chords_at(self, log_ratio_error: Floats) -> Floats:
        """If the particles of each size are this much wider than the prior says."""
        return (
            self.chords * np.exp(self.chord_slope * log_ratio_error)
            if log_ratio_error.any()
            else self.chords
        )

    def volume_at(self, log_ratio_error: Floats) -> Floats:
        return self.volume_um3 * np.exp(self.volume_slope * log_ratio_error)

    def toward(self, other: "ShapeKernel", way: float) -> "ShapeKernel":
        """The case this share of the way to another."""
        pairs = ((getattr(self, f.name), getattr(other, f.name)) for f in fields(self))
        return ShapeKernel(*(mine + way * (theirs - mine) for mine, theirs in pairs))


class ChordModel:
    def __init__(
        self, prior: xr.Dataset, matrices: xr.Dataset, total_counts: Floats, longest_um: float = 0
    ) -> None:
        """`longest_um` is a length that the sizes should reach, whatever the chords."""
        self.solid = Solid.from_attributes(prior.attrs)
        self.shortest_chord_um = float(matrices["chord_um"][0])
        # Anything narrower has only the first few channels to speak for it, and fits their noise.
        self._narrowest_um = max(self.shortest_chord_um, 2 * float(matrices["chord_low_um"][0]))
        self.channel_edges_um = bin_edges(matrices, "chord")
        # A probe that breaks every chord shows none as long as the particles that the frames show.
        imaged = "imaged_share" in prior and prior["imaged_share"].values.any(axis=0)
        self.longest_known_um = max([longest_um, *SIZES_UM * imaged])
        self._longest_um = float(self.channel_edges_um[1:][total_counts > 0][-1])
        self.bins = self._size_bins(prior, self._longest_um)
        self.edges_um = SIZE_EDGES_UM[self.bins.start : self.bins.stop + 1]
        self.size_um = SIZES_UM[self.bins]
        self.spline = Spline(LOG_SIZES[self.bins])
        self.whole_prior, self.prior = prior, prior.isel(size=self.bins)
        self.unit_volumes = np.array([self.solid.volume(ratio) for ratio in RATIOS])
        cut = matrices.isel(size=self.bins)
        self.cases = [self._case(cut, index) for index in range(prior.sizes["case"])]

    def counted(
        self, case: ShapeKernel, half_seen_um: float, longest_chord_um: Floats | None = None
    ) -> Floats:
        """1 for the sizes that results include, and 0 for those that the chords cannot vouch for.

        These are too narrow to give chords that register, or wider than any chord that was seen.
        With a longest chord for each of several scans, there is a row for each.
        """
        longest_um = np.asarray(self._longest_um if longest_chord_um is None else longest_chord_um)
        wide = self.size_um * case.ratio >= max(self._narrowest_um, min(half_seen_um, MOST_LOST_UM))
        reach_um = longest_um[..., None] * (1 / case.ratio).clip(*REACH_LIMITS)
        seen, bins = (
            self.size_um <= np.maximum(reach_um, self.longest_known_um),
            np.arange(len(wide)),
        )
        end = np.maximum((seen * (bins + 1)).max(axis=-1, keepdims=True), FEWEST_BINS // 2)
        return (
            np.maximum.accumulate(wide | (bins >= end - FEWEST_BINS // 2), axis=-1)
            * (bins < end)
            * 1.0
        )

    @cached_property
    def imaged_ratios(self) -> Floats:
        """The mean aspect ratio of the objects behind each measured case."""
        shares = self.prior["imaged_share"].values + 1e-12
        return np.average([case.ratio for case in self.cases], axis=1, weights=shares)

    @cached_property
    def shape_drift(self) -> float:
        """The typical change in ln(aspect ratio) from one moment of a run to the next."""
        return float(np.sqrt(np.mean(np.diff(np.log(self.imaged_ratios)) ** 2)))

    def for_scan(self, counts: Floats) -> "ChordModel":
        """The same model, vouching only for what this one scan's chords reach."""
        narrowed = copy(self)
        narrowed._longest_um = float(self.channel_edges_um[1:][counts > 0][-1])
        return narrowed

    def _size_bins(self, prior: xr.Dataset, longest_chord_um: float) -> slice:
        ratio = prior["aspect_probability"].values @ RATIOS
        first = int(np.argmax(SIZES_UM * ratio.max(axis=0) >= 0.8 * self.shortest_chord_um))
        reach = np.clip(1 / np.interp(longest_chord_um, SIZES_UM, ratio.min(axis=0)), *REACH_LIMITS)
        end = min(
            max(
                int(
                    SIZES_UM.searchsorted(
                        max(longest_chord_um * reach, 1.2 * self.longest_known_um)
                    )
                ),
                first + FEWEST_BINS,
            ),
            len(SIZES_UM),
        )
        return slice(min(first, end - FEWEST_BINS), end)

    def _case(self, matrices: xr.Dataset, index: int) -> ShapeKernel:
        probability = self.prior["aspect_probability"].values[index]
        volume = probability @ self.unit_volumes
        chords, slope = (matrices[name].values[index].astype(float) for name in ("chords", "slope"))
        return ShapeKernel(
            chords=chords,
            chord_slope=(slope / (chords + 1e-30)).clip(-STEEPEST, STEEPEST),
            probability=probability,
            shape_error=self.prior["shape_error"].values[index],
            ratio=probability @ RATIOS,
            volume_um3=volume * self.size_um**3,
            volume_slope=probability @ slope_in_log_ratio(self.unit_volumes) / volume,
        )
