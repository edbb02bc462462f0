"""The shape descriptor of Agimelen et al. 2016: distance from the centroid against angle."""

import numpy as np

from chordwise.core.arrays import Floats

ANGLES_DEG = np.arange(360.0)
_RAYS = np.exp(1j * np.radians(ANGLES_DEG))


def radius_descriptor(outline: Floats, centroid: Floats) -> Floats:
    """Eqs. 1-3: the outline's distance at each of ANGLES_DEG, counted from its farthest point."""
    x, y = (outline - centroid).T
    points = x + 1j * y
    farthest = np.abs(points).argmax()
    angles = (np.angle(points) - np.angle(points[farthest])) % (2 * np.pi)
    order = np.argsort(angles)
    points = np.abs(points[order]) * np.exp(1j * angles[order])
    following = np.searchsorted(angles[order], np.radians(ANGLES_DEG), side="right")
    start, end = points[following - 1], points[following % len(points)]
    # Each ray meets a straight side; interpolating the distance itself would fatten needles.
    side = end - start
    across = (_RAYS.conj() * side).imag
    radii = np.divide((start.conj() * side).imag, across, out=np.abs(start), where=across > 1e-9)
    return np.clip(radii, 0, np.abs(points).max())


def length_and_aspect_ratio(radii: Floats) -> tuple[Floats, Floats]:
    """Eq. 5, along the last axis: the two maxima add up to the length, the minima to the width."""
    opposite = np.abs(ANGLES_DEG - 180) < 45
    length = radii[..., 0] + radii[..., opposite].max(axis=-1)
    first_side = ANGLES_DEG < 180
    width = radii[..., first_side].min(axis=-1) + radii[..., ~first_side].min(axis=-1)
    return length, np.minimum(width / length, 1)
