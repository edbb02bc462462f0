"""The prior and the matrices as plain arrays, over the sizes that the chords can speak for."""

from copy import copy
from dataclasses import dataclass, fields
from functools import cached_property

import numpy as np
import xarray as xr

from chordwise.chords.kernels.matrix import noticed_share
from chordwise.core.arrays import Floats
from chordwise.core.grids import LOG_SIZES, RATIOS, SIZE_EDGES_UM, SIZES_UM, slope_in_log_ratio
from chordwise.fitting.spline_fit import FEWEST_BINS, Spline
from chordwise.geometry.solids import Solid

# A needle can be much longer than the longest chord that happened to be cut from it.
REACH_LIMITS = (1.5, 10.0)


@dataclass(frozen=True)
class Optics:
    """How the probe departs from geometry, with standard errors."""

    split_share: float = 0.0
    half_seen_um: float = 0.0
    split_error: float = 0.0
    half_seen_error_um: float = 0.0


@dataclass(frozen=True)
class ShapeKernel:
    """One case of the prior. A "response" is a derivative in ln(aspect ratio)."""

    chord_um: Floats
    whole: Floats  # (channel, size)
    split: Floats
    whole_response: Floats
    split_response: Floats
    probability: Floats  # (size, ratio)
    shape_error: Floats  # (source, size)
    ratio: Floats  # (size,): mean aspect ratio
    volume_um3: Floats
    volume_response: Floats  # of ln(volume)

    def matrix(self, optics: Optics) -> Floats:
        return self._through_probe(self.whole, self.split, optics)

    def response(self, optics: Optics) -> Floats:
        return self._through_probe(self.whole_response, self.split_response, optics)

    def toward(self, other: "ShapeKernel", way: float) -> "ShapeKernel":
        """The case this share of the way to another."""
        pairs = ((getattr(self, f.name), getattr(other, f.name)) for f in fields(self))
        return ShapeKernel(*(mine + way * (theirs - mine) for mine, theirs in pairs))

    def _through_probe(self, whole: Floats, split: Floats, optics: Optics) -> Floats:
        mixed = whole + optics.split_share * (split - whole)
        return noticed_share(self.chord_um, optics.half_seen_um)[:, None] * mixed


class ChordModel:
    def __init__(self, prior: xr.Dataset, matrices: xr.Dataset, total_counts: Floats) -> None:
        self.solid = Solid.from_attributes(prior.attrs)
        self.shortest_chord_um = float(matrices["chord_um"][0])
        # Anything narrower has only the first few channels to speak for it, and fits their noise.
        self._narrowest_um = max(self.shortest_chord_um, 2 * float(matrices["chord_low_um"][0]))
        self._chord_tops_um = matrices["chord_high_um"].values
        self._longest_um = float(self._chord_tops_um[total_counts > 0][-1])
        self.bins = self._size_bins(prior, self._longest_um)
        self.edges_um = SIZE_EDGES_UM[self.bins.start : self.bins.stop + 1]
        self.size_um = SIZES_UM[self.bins]
        self.spline = Spline(LOG_SIZES[self.bins])
        self.prior = prior.isel(size=self.bins)
        self.unit_volumes = np.array([self.solid.volume(ratio) for ratio in RATIOS])
        cut = matrices.isel(size=self.bins)
        self.cases = [self._case(cut, index) for index in range(prior.sizes["case"])]

    def counted(self, case: ShapeKernel, optics: Optics) -> Floats:
        """1 for the sizes that results include, and 0 for those that the chords cannot vouch for.

        These are too narrow to give chords that register, or wider than any chord that was seen.
        """
        wide = self.size_um * case.ratio >= max(self._narrowest_um, optics.half_seen_um)
        reach = (1 / case.ratio).clip(*REACH_LIMITS)
        seen = np.flatnonzero(self.size_um <= self._longest_um * reach)
        end = max(seen[-1] + 1 if len(seen) else 0, FEWEST_BINS // 2)
        wide[end - FEWEST_BINS // 2 :] = True
        return np.maximum.accumulate(wide) * (np.arange(len(wide)) < end) * 1.0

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
        narrowed._longest_um = float(self._chord_tops_um[counts > 0][-1])
        return narrowed

    def _size_bins(self, prior: xr.Dataset, longest_chord_um: float) -> slice:
        ratio = prior["aspect_probability"].values @ RATIOS
        first = int(np.argmax(SIZES_UM * ratio.max(axis=0) >= 0.8 * self.shortest_chord_um))
        reach = np.clip(1 / np.interp(longest_chord_um, SIZES_UM, ratio.min(axis=0)), *REACH_LIMITS)
        end = min(
            max(int(SIZES_UM.searchsorted(longest_chord_um * reach)), first + FEWEST_BINS),
            len(SIZES_UM),
        )
        return slice(min(first, end - FEWEST_BINS), end)

    def _case(self, matrices: xr.Dataset, index: int) -> ShapeKernel:
        probability = self.prior["aspect_probability"].values[index]
        volume = probability @ self.unit_volumes
        names = ("whole", "split", "whole_response", "split_response")
        return ShapeKernel(
            chord_um=matrices["chord_um"].values,
            **{name: np.ascontiguousarray(matrices[name].values[index]) for name in names},
            probability=probability,
            shape_error=self.prior["shape_error"].values[index],
            ratio=probability @ RATIOS,
            volume_um3=volume * self.size_um**3,
            volume_response=probability @ slope_in_log_ratio(self.unit_volumes) / volume,
        )
