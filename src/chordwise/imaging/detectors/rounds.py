"""Beads and droplets, of which often only a part of the rim can be seen."""

from dataclasses import dataclass

import numpy as np

from chordwise.core.arrays import Floats
from chordwise.geometry import curves
from chordwise.geometry.curves import Points
from chordwise.imaging.detectors.tracing import Edge

_POINTS = 48
_SPANS = (6, 10, 16)  # points from the middle of an arc to its ends
_SLACK_PX, _SLACK_SHARE = 0.3, 0.02  # of the radius
_RADIUS_RANGE = (0.6, 1.2)  # in half-lengths of the outline
_MOST_SLENDER = 1.5  # perimeter^2 / (4 pi area)


@dataclass(frozen=True)
class Circle:
    centre: complex = 0
    radius_px: float = 0.0
    rim_share: float = 0.0  # of the outline's traced points, those that lie on it


def best_circle(edge: Edge) -> Circle:
    """The circle that most of the traced outline follows, if the outline is at all round."""
    picked = np.arange(_POINTS) * len(edge.points) // _POINTS
    points, traced = edge.points[picked], edge.traced[picked]
    area_px = abs((points.conj() * curves.following(points)).imag.sum()) / 2
    is_slender = curves.steps(points).sum() ** 2 > _MOST_SLENDER * 4 * np.pi * area_px
    if is_slender or traced.mean() < 0.4:
        return Circle()
    centres, radii_px = _circles_through(points)
    sizes = radii_px / np.abs(points - points.mean()).max()
    on_rim = _on_rim(points, centres[:, None], radii_px[:, None]) & traced
    on_rim[(sizes < _RADIUS_RANGE[0]) | (sizes > _RADIUS_RANGE[1])] = False
    rim = on_rim[on_rim.sum(axis=1).argmax()]
    if rim.mean() < 0.25:
        return Circle()
    centre, radius_px = curves.fitted_circle(points[rim])
    return Circle(centre, radius_px, float(_on_rim(points[traced], centre, radius_px).mean()))


def circle_outline(centre_px: Floats, radius_px: float, count: int) -> Floats:
    return centre_px + radius_px * curves.as_xy(np.exp(-2j * np.pi / count * np.arange(count)))


def _on_rim(points: Points, centre: Points | complex, radius_px: Floats | float) -> np.ndarray:
    return np.abs(np.abs(points - centre) - radius_px) < _SLACK_PX + _SLACK_SHARE * radius_px


def _circles_through(points: Points) -> tuple[Points, Floats]:
    """Centres and radii of the circles through evenly spaced triples."""
    middles = np.arange(0, len(points), 2)[:, None]
    a, b = (
        points.take(middles + sign * np.array(_SPANS), mode="wrap") - points[middles]
        for sign in (-1, 1)
    )
    offsets = (abs(a) ** 2 * b - abs(b) ** 2 * a) / (2j * np.maximum((a.conj() * b).imag, 1e-6))
    return (points[middles] + offsets).ravel(), np.abs(offsets).ravel()
