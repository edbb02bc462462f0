"""Convex particles, pieced together from arcs that could bound one convex shape.

This parts crossing needles and touching crystals, and closes the broken rim of a transparent one,
with no model of any one shape.
"""

from collections.abc import Iterator

import cv2
import numpy as np

from chordwise.core.arrays import Bools, Floats
from chordwise.geometry import curves
from chordwise.geometry.curves import Points
from chordwise.geometry.outlines import perimeter
from chordwise.imaging.detectors.arcs import Arc

_SHORTEST_SEED_PX = 24
_SLACK_PX = 3.0
_GAP_COST = 0.5  # per pixel of hull that no arc covers
_HOPELESS_GAIN_PX = -60
# Shares of the hull that its arcs cover: to be offered, and to keep those arcs from other groups.
_LEAST_SUPPORT, _FIRM_SUPPORT = 0.6, 0.7


def convex_groups(arcs: list[Arc]) -> Iterator[Points]:
    """The convex hulls of sets of arcs that cover most of them, grown from the longest arcs."""
    seeds = [index for index, arc in enumerate(arcs) if arc.length_px >= _SHORTEST_SEED_PX]
    if not seeds:
        return
    sides, free = _Sides(arcs), np.ones(len(arcs), bool)
    offered = set()
    for seed in sorted(seeds, key=lambda index: -arcs[index].length_px):
        if not free[seed]:
            continue
        members, hull = _grown(seed, arcs, sides, free)
        support = sum(arcs[index].length_px for index in members) / max(perimeter(hull), 1)
        if support >= _LEAST_SUPPORT and len(hull) > 2 and frozenset(members) not in offered:
            offered.add(frozenset(members))
            free[members] = support < _FIRM_SUPPORT
            yield curves.as_points(hull)


class _Sides:
    """The straight sides of all the arcs."""

    def __init__(self, arcs: list[Arc]) -> None:
        self.xy = [curves.as_xy(arc.corners) for arc in arcs]
        self._first = np.cumsum([0] + [len(arc.corners) - 1 for arc in arcs])
        self._starts = np.concatenate([arc.corners[:-1] for arc in arcs]).astype(np.complex64)
        self._ends = np.concatenate([arc.corners[1:] for arc in arcs]).astype(np.complex64)
        self._middles = (self._starts + self._ends) / 2
        lengths = np.maximum(np.abs(self._ends - self._starts), 1e-9)
        self._turns = (self._ends - self._starts).conj() / lengths
        self._doubts = np.minimum(_SLACK_PX / lengths, 0.4)  # in a short side's direction
        self._known: dict[int, Bools] = {}

    def compatible(self, index: int) -> Bools:
        """Which other arcs could share a convex outline with this: each lies behind the other."""
        if index not in self._known:
            own = slice(self._first[index], self._first[index + 1])
            corners = np.append(self._starts[own], self._ends[own][-1])[:, None]
            outside = np.asarray(self._beyond(corners, np.s_[:]).any(axis=0))
            for points in (self._starts, self._ends):
                outside |= self._beyond(points, np.s_[own, None]).any(axis=0)
            outside[own] = True
            self._known[index] = ~np.logical_or.reduceat(outside, self._first[:-1])
        return self._known[index]

    def _beyond(self, points: Points, sides: slice | tuple[slice, None]) -> Bools:
        local = (points - self._middles[sides]) * self._turns[sides]
        return local.imag > _SLACK_PX + self._doubts[sides] * np.abs(local.real)


def _grown(seed: int, arcs: list[Arc], sides: _Sides, free: Bools) -> tuple[list[int], Floats]:
    """Add the arc that covers most hull for the least gap, until none is worth its gap."""
    members, hull = [seed], curves.hull_of(sides.xy[seed])
    possible = free & sides.compatible(seed)
    while True:
        best, best_gain_px, before_px = None, 0.0, perimeter(hull)
        for index in np.flatnonzero(possible).tolist():
            wider = curves.hull_of(np.concatenate([hull, sides.xy[index]]))
            ratio = arcs[index].slope / arcs[seed].slope
            covered_px = arcs[index].length_px * min(1, 2 * ratio, 2 / ratio)
            gain_px = covered_px - _GAP_COST * (perimeter(wider) - before_px - covered_px)
            if gain_px < _HOPELESS_GAIN_PX:
                possible[index] = False
            elif gain_px > best_gain_px and all(_on(wider, arcs[i]) for i in (index, *members)):
                best, best_gain_px = (index, wider), gain_px
        if best is None:
            return members, hull
        members.append(best[0])
        hull = best[1]
        possible &= sides.compatible(best[0])


def _on(hull: Floats, arc: Arc) -> bool:
    count = len(arc.corners)
    middle = (arc.corners[count // 2] + arc.corners[(count - 1) // 2]) / 2
    return cv2.pointPolygonTest(hull, (middle.real, middle.imag), True) <= _SLACK_PX + 1
