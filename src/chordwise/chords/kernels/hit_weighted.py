"""Chords of a silhouette, each scan direction weighted by the chance that the beam hits.

A beam meets a particle in proportion to the silhouette's height across the scan. "Hits" are
therefore measured as a height: for a particle of unit length they total its mean calliper width.
"""

import numpy as np

from chordwise.core.arrays import Floats
from chordwise.geometry.profile import section_widths
from chordwise.geometry.solids import Solid, seen_length

# Chord over particle length. Diagonals of blocky particles exceed 1.
RELATIVE_CHORDS = np.geomspace(1e-5, 2, 2400)
DIRECTIONS, ATTITUDES = 128, 24
ELLIPSE_OFFSETS = 24


def hits_longer(solid: Solid, ratio: float) -> Floats:
    """Hits on a particle of unit length whose chord exceeds each of RELATIVE_CHORDS."""
    tilts, rolls, weights = solid.attitudes(ATTITUDES)
    if solid.habit == "ellipse":
        pieces = [_ellipse_pieces(seen_length(ratio, tilt), ratio) for tilt in tilts]
    else:
        pieces = [_polygon_pieces(hull) for hull in solid.silhouettes(ratio, tilts, rolls)]
    return _longer(np.hstack([p * [[1], [1], [w]] for p, w in zip(pieces, weights, strict=True)]))


def polygon_hits_longer(hull: Floats) -> Floats:
    """The same for any convex polygon (vertex, 2) under 2 across, best with its length on x."""
    return _longer(_polygon_pieces(hull))


def _directions(slenderness: float) -> tuple[Floats, Floats]:
    """Angles to the long axis and their weights, crowded where a needle gives its long chords."""
    squeeze = np.sqrt(min(slenderness, 1))
    even = np.linspace(-np.pi / 2, np.pi / 2, 2 * DIRECTIONS + 1)
    angles = np.arctan2(squeeze * np.sin(even), np.cos(even))
    return angles[1::2], np.diff(angles[::2]) / np.pi


def _ellipse_pieces(length: float, width: float) -> Floats:
    angles, weights = (values[DIRECTIONS // 2 :] for values in _directions(float(width / length)))
    height = np.hypot(length * np.sin(angles), width * np.cos(angles))
    # From the rim to the centre, with the steps crowded at the rim, where the short chords are.
    phase = np.append(
        np.geomspace(1e-4, 0.3, 4 * ELLIPSE_OFFSETS),
        np.linspace(0.3, np.pi / 2, 2 * ELLIPSE_OFFSETS)[1:],
    )
    chords = np.outer(length * width / height, np.sin(phase))
    hits = np.outer(2 * weights * height, -np.diff(np.cos(phase)))
    return np.array([chords[:, :-1].ravel(), chords[:, 1:].ravel(), hits.ravel()])


def _polygon_pieces(hull: Floats) -> Floats:
    """Between the heights of two vertices the chord changes linearly: (shortest, longest, hits)."""
    angles, weights = _directions(float(np.ptp(hull[:, 1]) / np.ptp(hull[:, 0])))
    turned = (hull[:, 0] + 1j * hull[:, 1]) * np.exp(-1j * angles)[:, None]
    heights = np.sort(turned.imag, axis=1)
    chords = section_widths(turned.imag, turned.real, heights)
    ends = np.sort([chords[:, :-1].ravel(), chords[:, 1:].ravel()], axis=0)
    return np.vstack([ends, (np.diff(heights) * weights[:, None]).ravel()])


def _longer(pieces: Floats) -> Floats:
    """Sum pieces whose chords are spread evenly between a shortest and a longest."""
    shortest, longest, hits = pieces
    longest = np.maximum(longest, shortest * (1 + 1e-4) + 1e-9)
    density = hits / (longest - shortest)
    # Each piece is a difference of two ramps, max(end - u, 0), which add up by running sums.
    ends, slopes = np.append(longest, shortest), np.append(density, -density)
    cell, cells = np.searchsorted(RELATIVE_CHORDS, ends), len(RELATIVE_CHORDS) + 1
    level, slope = (
        np.bincount(cell, w, cells)[::-1].cumsum()[::-1][1:] for w in (slopes * ends, slopes)
    )
    return np.minimum.accumulate(np.maximum(level - slope * RELATIVE_CHORDS, 0))
