"""A run cut into stretches of scans that are fitted together."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from chordwise.core.arrays import Floats, Ints
from chordwise.core.distribution import normalised
from chordwise.fitting.spline_fit import chords_behind

BLOCK_SCANS = 16
_LONGEST, _LONGEST_CHANGING, _SHORTEST_STEADY = (n * BLOCK_SCANS for n in (32, 8, 4))
# No block of a steady stretch scatters this much more about the whole than about its own mean,
# or has this many times the counts of another.
_STEADY_SCATTER, _STEADY_TOTALS = 1.3, 1.5


class Stretch(NamedTuple):
    scans: Ints  # places in the run, in order
    steady: bool  # they differ by little more than their noise


def stretches(counts: Floats, scans: Ints, longest: int = _LONGEST) -> Iterator[Stretch]:
    """Long while they are steady. Cuts lie at round places, which new scans do not move."""
    for part in np.split(scans, np.flatnonzero(np.diff(scans // longest)) + 1):
        steady = len(part) >= _SHORTEST_STEADY and _is_steady(counts[part], part // BLOCK_SCANS)
        if steady or longest <= _LONGEST_CHANGING:
            yield Stretch(part, steady)
        else:
            yield from stretches(counts, part, longest // 2)


def _is_steady(counts: Floats, blocks: Ints) -> bool:
    _, firsts, block, sizes = np.unique(blocks, True, True, True)
    shares, sums = normalised(counts), np.add.reduceat(counts, firsts)
    about_own = chords_behind(shares, normalised(sums)[block], 1 / sizes[block, None])
    about_all = chords_behind(shares, normalised(sums.sum(axis=0)), np.zeros(1))
    scatter, totals = np.add.reduceat(about_own / about_all, firsts), sums.sum(axis=1) / sizes
    return bool(
        max(scatter / sizes) < _STEADY_SCATTER and max(totals) < _STEADY_TOTALS * min(totals)
    )
