"""Measures of a closed outline, given as (vertex, 2) points of x and y."""

from collections.abc import Sequence

import cv2
import numpy as np

from chordwise.core.arrays import Floats
from chordwise.geometry.curves import following


def area_and_centroid(outline: Floats) -> tuple[float, Floats]:
    moments = cv2.moments(outline.astype(np.float32))
    if moments["m00"] == 0:
        return 0.0, outline.mean(axis=0)
    return moments["m00"], np.array([moments["m10"], moments["m01"]]) / moments["m00"]


def perimeter(outline: Floats) -> float:
    return cv2.arcLength(outline.astype(np.float32), closed=True)


def convex_hull(outline: Floats) -> Floats:
    return cv2.convexHull(outline.astype(np.float32)).reshape(-1, 2).astype(float)


def feret_diameters(hull: Floats) -> tuple[float, float]:
    """The largest and the smallest distance between two parallel tangents of a convex hull."""
    longest, narrowest, _ = convex_measures([hull])
    return float(longest[0]), float(narrowest[0])


def convex_measures(hulls: Sequence[Floats]) -> tuple[Floats, Floats, Floats]:
    """Both Feret diameters and the area of many hulls with few vertices, all at once."""
    counts = np.array([len(hull) for hull in hulls])
    # Each is padded with its last vertex, which adds only sides of no length.
    index = (counts.cumsum() - counts)[:, None] + np.minimum(
        np.arange(counts.max()), counts[:, None] - 1
    )
    points = (np.concatenate(hulls) @ np.array([1, 1j]))[index]
    sides, offsets = np.roll(points, -1, axis=1) - points, points[:, None] - points[..., None]
    # The narrowest calliper always rests on a side of the hull.
    reach = abs((offsets * sides.conj()[..., None]).imag).max(axis=2)
    widths = np.divide(reach, abs(sides), out=np.full(sides.shape, np.inf), where=abs(sides) > 1e-9)
    areas = abs((points.conj() * sides).imag.sum(axis=1)) / 2
    return abs(offsets).max(axis=(1, 2)), widths.min(axis=1), areas


def notch_depth(outline: Floats) -> float:
    """How far the outline lies inside its convex hull, at the deepest point."""
    hull = convex_hull(outline)
    sides = following(hull) - hull
    normals = sides[:, ::-1] * [1, -1] / np.maximum(np.hypot(*sides.T), 1e-12)[:, None]
    distances = np.abs(normals @ outline.T - (normals * hull).sum(axis=1)[:, None])
    return float(distances.min(axis=0).max())
