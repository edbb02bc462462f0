"""Round particles of which only a part of the rim can be seen."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from chordwise.core.arrays import Floats, Ints
from chordwise.geometry import curves
from chordwise.geometry.curves import Points
from chordwise.imaging.detectors.candidates import Candidate, Kind
from chordwise.imaging.detectors.contrast_map import SCALE, ContrastMap
from chordwise.imaging.detectors.tracing import trace_edge

_SPANS = np.array([5, 8, 12, 18, 27, 40, 60, 90, 135])  # boundary points to each side of a middle
_MOST_MIDDLES = 40
_LEAST_TURN = 1.9  # radians of rim
_LEAST_OPAQUE_TURN = 2.8  # no rim of an opaque particle fades, and a blunt corner is no bead


@dataclass(frozen=True)
class Circle:
    centre: complex
    radius_px: float

    def points(self, count: int) -> Points:
        return self.centre + self.radius_px * np.exp(-2j * np.pi / count * np.arange(count))

    def misfits_px(self, points: Points) -> Floats:
        return np.abs(np.abs(points - self.centre) - self.radius_px)


def rim_circles(
    contrast_map: ContrastMap, contour: Ints, least_radius_px: float
) -> Iterator[Circle]:
    """Circles that a long stretch of this boundary follows, with its slope toward their centre."""
    clear = contrast_map.clarity(contour) > 1
    if np.count_nonzero(clear) < least_radius_px * _LEAST_TURN / SCALE or len(contour) < 20:
        return
    points = SCALE * curves.smoothed(curves.as_points(contour), 1.0)
    centres, radii_px = _circles_through(points, least_radius_px)
    stride = 1 + len(points) // 400
    steps = stride * curves.steps(points)[clear][::stride]
    points, contour = points[clear][::stride], contour[clear][::stride]
    slopes = contrast_map.slopes(contour)
    steepness = np.abs(slopes)
    inwards = centres.astype(np.complex64)[:, None] - points.astype(np.complex64)
    distances = np.abs(inwards)
    radii = radii_px.astype(np.float32)[:, None]
    on_rim = np.abs(distances - radii) < 1.2 + 0.02 * radii
    on_rim &= (inwards * slopes.conj()).real > 0.9 * distances * steepness
    least_px = radii_px * np.where(
        _opaque(contrast_map, centres, contour), _LEAST_OPAQUE_TURN, _LEAST_TURN
    )
    while (long_enough := on_rim @ steps > least_px).any():
        on_rim, least_px = on_rim[long_enough], least_px[long_enough]
        best = on_rim[(on_rim @ (steps * np.sqrt(steepness))).argmax()].copy()
        yield _fitted(points[best])
        on_rim[:, best] = False


def completed_circle(signal: Floats, circle: Circle) -> Candidate | None:
    """The circle through the traced rim near this one, if there is enough of it."""
    edge = trace_edge(signal, circle.points(96))
    for slack_px in (2, 1.2):
        on_rim = edge.traced & (circle.misfits_px(edge.points) < slack_px + 0.02 * circle.radius_px)
        if on_rim.mean() < 0.3:
            return None
        circle = _fitted(edge.points[on_rim])
    misfit_px = curves.quantile(circle.misfits_px(edge.points[edge.traced]), 0.5)
    whole = replace(edge, points=circle.points(len(on_rim)), seen=on_rim, notch_px=0.0)
    return Candidate(Kind.ROUND, whole, misfit_px)


def _circles_through(points: Points, least_radius_px: float) -> tuple[Points, Floats]:
    """Centres and radii of the circles through evenly spaced triples that bulge outwards."""
    middles = np.arange(0, len(points), max(3, len(points) // _MOST_MIDDLES))[:, None]
    spans = _SPANS[len(points) / 3 > _SPANS]
    a, b = (points.take(middles + sign * spans, mode="wrap") - points[middles] for sign in (-1, 1))
    offsets = (abs(a) ** 2 * b - abs(b) ** 2 * a) / (2j * np.maximum((a.conj() * b).imag, 1e-6))
    radii_px = np.abs(offsets)
    plausible = (radii_px > least_radius_px) & (radii_px < 4 * spans) & (radii_px > spans)
    return (points[middles] + offsets)[plausible], radii_px[plausible]


def _opaque(contrast_map: ContrastMap, centres: Points, rim: Ints) -> np.ndarray:
    """Whether each centre is higher than the rim, which lies half way up the edge."""
    if not len(centres):
        return np.zeros(0, bool)
    levels = curves.sampled(contrast_map.smooth, centres / SCALE, 0, np.zeros(1, np.float32))[:, 0]
    return levels > curves.quantile(contrast_map.smooth[rim[:, 1], rim[:, 0]], 0.8)


def _fitted(points: Points) -> Circle:
    """By linear least squares (Kasa 1976)."""
    mean = points.mean()
    z = points - mean
    squares = np.abs(z) ** 2
    a, b, c = squares.sum(), z @ z, z @ squares
    centre = (a * c - b * c.conjugate()) / max(a * a - abs(b) ** 2, 1e-9)
    return Circle(complex(mean + centre), float(np.abs(z - centre).mean()))
