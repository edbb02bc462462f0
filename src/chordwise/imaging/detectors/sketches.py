"""Rough outlines from the networks: the finder proposes, and the outliner takes a closer look."""

from dataclasses import dataclass

import cv2
import numpy as np

from chordwise.core.arrays import Bools, Floats
from chordwise.geometry import curves
from chordwise.geometry.curves import Points
from chordwise.imaging.detectors import ellipses, networks, views
from chordwise.imaging.detectors.pyramid import Pyramid
from chordwise.imaging.detectors.tracing import at_border

_LEAST_PROPOSED, _LEAST_SKETCHED = 0.2, 0.3  # scores
_TWIN_DISTANCE, _MOVED_DISTANCE = 0.3, 0.2  # between ellipses
_MAP_ZOOM = 6  # the outliner's maps are enlarged this much to be outlined
_RIVAL_SHARE = 0.7  # of the smaller hull. Crossing needles share far less
_SIZE_POWER = 0.2  # a part of a particle often scores as well as the whole
_DETAIL_SHARE = 0.2  # of the larger hull
_SURE_WHOLES = (0.55, 0.9)  # scores that outweigh a detail: inside the frame, and cut by it
_SURE_PROPOSAL = 0.8


@dataclass(frozen=True)
class Sketch:
    points: Points
    crowded: Bools  # where a neighbour lies on the outline
    score: float  # from 0 to 1: that this is one whole particle, in focus and rightly outlined
    relative_blur: float
    ellipse: Floats

    @property
    def area_px(self) -> float:
        return cv2.contourArea(curves.as_xy(self.points))


def proposals(pyramid: Pyramid, step_px: float) -> tuple[Floats, Floats]:
    """Rows of an ellipse and its score; and a map of what is in focus, with a value a cell."""
    image, first_px = pyramid.resized(step_px)
    scores, busy, shapes = networks.find(views.levelled(image))
    inside = np.s_[: -(-len(image) // ellipses.CELL_PX), : -(-image.shape[1] // ellipses.CELL_PX)]
    peaks = (scores > _LEAST_PROPOSED) & (scores >= cv2.dilate(scores, np.ones((3, 3), np.uint8)))
    rows, columns = np.nonzero(peaks[inside])
    found = ellipses.decoded(shapes[:, rows, columns], columns, rows)
    found[:2] = found[:2] * step_px + first_px
    found[2:] *= step_px**2
    return np.column_stack([found.T, scores[rows, columns]]), busy[inside]


def without_twins(proposed: Floats, known: list[Sketch]) -> Floats:
    """The proposals that repeat neither a better one nor a known particle."""
    proposed = proposed[np.argsort(-proposed[:, 5], kind="stable")]
    found = proposed.T[:5]
    alone = np.ones(found.shape[1], bool)
    for sketch in known:
        alone &= ellipses.distance(sketch.ellipse[:, None], found) > _TWIN_DISTANCE
    for index in range(len(alone)):
        if alone[index]:
            later = np.s_[index + 1 :]
            alone[later] &= (
                ellipses.distance(found[:, index, None], found[:, later]) > _TWIN_DISTANCE
            )
    return proposed[alone]


def sketched(pyramid: Pyramid, proposed: Floats, looks: int = 2) -> list[Sketch]:
    """An outline for each ellipse that holds a particle. One that moved far is looked at again."""
    if not len(proposed):
        return []
    windows = views.windows(proposed.T[:5])
    close_ups = np.array([_close_up(pyramid, window) for window in windows])
    maps, scores, blurs = networks.outline(views.standardised(close_ups))
    scores = np.sqrt(scores * np.minimum(proposed[:, 5] / _SURE_PROPOSAL, 1))
    settled, moved = [], []
    for proposal, *answer in zip(proposed, windows, maps, scores, blurs, strict=True):
        if sketch := _sketch(*answer):
            if looks > 1 and ellipses.distance(proposal[:5], sketch.ellipse) > _MOVED_DISTANCE:
                moved.append([*sketch.ellipse, proposal[5]])
            else:
                settled.append(sketch)
    again = without_twins(np.reshape(moved, (-1, 6)), settled)
    return settled + sketched(pyramid, again, looks - 1)


def without_rivals(sketches: list[Sketch], shape: tuple[int, ...]) -> list[Sketch]:
    """Of two readings of the same pixels the surer stands, and a whole beats its own details."""
    hulls = [cv2.convexHull(curves.as_xy(sketch.points)) for sketch in sketches]
    areas_px = np.array([cv2.contourArea(hull) for hull in hulls])
    scores = np.array([sketch.score for sketch in sketches])
    boxes = np.array([[*hull[:, 0].min(axis=0), *hull[:, 0].max(axis=0)] for hull in hulls])
    # A vignette or a shadow along the frame's edge must not swallow the particles that lie on it.
    needed = [_SURE_WHOLES[int(at_border(sketch.points, shape).any())] for sketch in sketches]
    standing = np.ones(len(sketches), bool)
    waiting = standing.copy()
    for one in np.argsort(-scores * areas_px**_SIZE_POWER, kind="stable"):
        waiting[one] = False
        if not standing[one]:
            continue
        near = (boxes[:, :2] < boxes[one, 2:]).all(axis=1) & (boxes[:, 2:] > boxes[one, :2]).all(
            axis=1
        )
        for other in np.flatnonzero(near & standing & waiting):
            smaller, larger = sorted(areas_px[[one, other]])
            is_large = areas_px[one] == larger
            if smaller < _DETAIL_SHARE * larger and not (is_large and scores[one] > needed[one]):
                continue
            shared_px = cv2.intersectConvexConvex(hulls[one], hulls[other])[0]
            standing[other] = shared_px < _RIVAL_SHARE * smaller
    return [sketch for sketch, stands in zip(sketches, standing, strict=True) if stands]


def _close_up(pyramid: Pyramid, window: Floats) -> Floats:
    level = pyramid.level_for(abs(np.linalg.det(window[:, :2])) ** 0.5 / 1.2)
    return views.seen_through(window / 2**level, pyramid.levels[level])


def _sketch(window: Floats, maps: Floats, score: float, blur: float) -> Sketch | None:
    if score < _LEAST_SKETCHED:
        return None
    own = cv2.resize(maps[0], None, fx=_MAP_ZOOM, fy=_MAP_ZOOM, interpolation=cv2.INTER_CUBIC)
    contours, _ = cv2.findContours(
        (own > 0).view(np.uint8), cv2.RETR_EXTERNAL, cv2.CHAIN_APPROX_NONE
    )
    if not contours:
        return None
    contour = max(contours, key=len)
    if len(contour) < 4 * _MAP_ZOOM or cv2.contourArea(contour) < _MAP_ZOOM**2:
        return None
    pixels = np.asarray(contour)[:, 0]
    smooth = curves.smoothed(curves.as_points(pixels), 1.5)
    smooth += 0.5j * curves.tangents(smooth)  # a contour runs through the last pixels inside
    xy = ((curves.as_xy(smooth) + 0.5) * (2 / _MAP_ZOOM) - 0.5) @ window[:, :2].T + window[:, 2]
    columns, rows = pixels.T // _MAP_ZOOM
    ellipse = ellipses.of_moments(cv2.moments(xy.astype(np.float32)))
    return Sketch(
        curves.as_points(xy), maps[1, rows, columns] > 0, float(score), float(blur), ellipse
    )
