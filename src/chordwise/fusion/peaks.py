"""The peaks of several volume distributions on one grid, and which of them show each peak."""

from collections.abc import Mapping
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from scipy.signal import find_peaks, peak_widths

from chordwise.core.arrays import Floats

SMALLEST_SHARE = 0.001  # of the volume
DEEPEST_SADDLE = 0.8  # a peak must rise from a saddle no higher than this share of its top
# A sensor supports a peak if it finds at least this share of the peak's volume at those sizes.
SUPPORTING_SHARE = 0.33


@dataclass(frozen=True)
class Peak:
    top: int
    bins: slice
    shares: dict[str, float]  # of each distribution's volume, within the bins

    def supported_by(self, name: str) -> bool:
        return self.shares[name] >= SUPPORTING_SHARE * max(self.shares.values())


def peaks_among(curves: Mapping[str, Floats]) -> list[Peak]:
    """By rising size. A peak that several curves have is described as the first of them has it."""
    peaks: list[Peak] = []
    for curve in curves.values():
        padded, known = np.pad(curve, 1), list(peaks)
        tops, found = find_peaks(padded, prominence=0)
        tops = tops[found["prominences"] >= (1 - DEEPEST_SADDLE) * padded[tops]]
        saddles = [low + padded[low:high].argmin() for low, high in pairwise(tops)]
        _, _, starts, ends = peak_widths(padded, tops, rel_height=0.95)
        starts, ends = np.maximum(starts, [1, *saddles]), np.minimum(ends, [*saddles, len(curve)])
        for top, start, end in zip(tops - 1, starts, ends, strict=True):
            bins = slice(round(start) - 1, round(end))
            new = not any(peak.bins.start <= top < peak.bins.stop for peak in known)
            if new and curve[bins].sum() >= SMALLEST_SHARE:
                shares = {name: float(other[bins].sum()) for name, other in curves.items()}
                peaks.append(Peak(int(top), bins, shares))
    return sorted(peaks, key=lambda peak: peak.top)
