"""The stretches of a boundary that could belong to one convex particle."""

from dataclasses import dataclass

import cv2
import numpy as np

from chordwise.core.arrays import Ints
from chordwise.geometry import curves
from chordwise.geometry.curves import Points
from chordwise.imaging.detectors.contrast_map import SCALE, ContrastMap

_STRAY = 1.1  # half-size pixels by which a side may leave the boundary
_FADED_SHARE = 0.3  # of the slope of the boundary's clearer sides
_SHORTEST_PX = 8
_HOOK_PX = 11
_ALONG = np.linspace(0.1, 0.9, 5)


@dataclass(frozen=True)
class Arc:
    corners: Points  # in full-size pixels
    length_px: float
    slope: float  # grey levels per pixel


def convex_arcs(contrast_map: ContrastMap, contour: Ints) -> list[Arc]:
    """The boundary, cut wherever it turns inwards or fades."""
    corners = curves.as_points(cv2.approxPolyDP(contour, _STRAY, closed=True))
    if len(corners) < 3:
        return []
    sides = curves.following(corners) - corners
    lengths = np.maximum(np.abs(sides), 1e-9)
    probes = np.rint(curves.as_xy(corners[:, None] + sides[:, None] * _ALONG)).astype(int)
    slopes = -(contrast_map.slopes(probes).mean(axis=1) * sides.conj()).imag / lengths
    clearer = curves.quantile(np.repeat(slopes, np.ceil(lengths).astype(int)), 0.6)
    clear = slopes > np.maximum(_FADED_SHARE * clearer, contrast_map.least_slopes(probes[:, 2]))
    convex = (sides * curves.following(sides, -1).conj()).imag <= 0
    starts = np.flatnonzero(~(convex & clear & curves.following(clear, -1))).tolist() or [0]

    # Twice round, because an arc may run past the boundary's first point.
    points = SCALE * np.concatenate([corners, corners, corners[:1]])
    lengths_px, rises = 2 * (SCALE * lengths).tolist(), 2 * (SCALE * lengths * slopes).tolist()
    return [
        Arc(_unhooked(points[start : end + 1]), length_px, sum(rises[start:end]) / length_px)
        for start, end in zip(starts, [*starts[1:], starts[0] + len(corners)], strict=True)
        if clear[start] and (length_px := sum(lengths_px[start:end])) >= _SHORTEST_PX
    ]


def _unhooked(corners: Points) -> Points:
    """Without the short sides by which an arc turns into a dent."""
    for _ in range(2):
        if len(corners) > 2 and abs(corners[1] - corners[0]) < _HOOK_PX:
            corners = corners[1:]
        corners = corners[::-1]
    return corners
