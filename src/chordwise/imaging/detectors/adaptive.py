"""The default detector: networks find and part the particles, and tracing measures them."""

from dataclasses import replace
from typing import Any

import cv2
import numpy as np
from numpy.typing import NDArray

from chordwise.core.arrays import Floats
from chordwise.geometry import curves
from chordwise.imaging.detectors import ellipses
from chordwise.imaging.detectors.candidates import SPECK_SHARE, Candidate, Findings, Kind
from chordwise.imaging.detectors.noise import noise_grey
from chordwise.imaging.detectors.pyramid import Pyramid
from chordwise.imaging.detectors.rounds import best_circle
from chordwise.imaging.detectors.sketches import (
    Sketch,
    proposals,
    sketched,
    without_rivals,
    without_twins,
)
from chordwise.imaging.detectors.tracing import Edge, at_border, edge_signal, trace_edge
from chordwise.imaging.settings import DetectionSettings, Polarity

_NOISE_FACTOR = 3.5
_FIRST_LOOK_PIXELS = 120_000  # a larger frame is first searched at about this size
_LEAST_SEEN_PX = 6.5  # the side, in the finder's pixels, of the smallest area that it finds well
_SCALE_STEP = 2  # between searches. Each finds lengths of about 10 to 150 of its own pixels
_SMALLEST_SEARCH_PX = 48
_THIN_PX, _SMALL_PX = 5.0, 11.0  # a width and the side of an area, in the finder's pixels
_MISSED_SHARE = 0.5  # of the area in focus
_EXPLAINING_SCORE, _SETTLED_SCORE = 0.45, 0.7
_SURELY_BUSY, _FEWEST_CELLS = 0.6, 4  # less is noise or dust
_TRACED_SIZE_PX = 70  # an outline is first traced at a level where it is one to two times this
_PLAINLY_CUT = 0.08  # share of an outline on the frame's edge. It is then not worth tracing
_SOFT_PX = 3.5  # a wider blur outruns the profile that tracing reads


def find_objects(pixels: NDArray[Any], polarity: Polarity, settings: DetectionSettings) -> Findings:
    pyramid = Pyramid(edge_signal(pixels, polarity))
    threshold_grey = settings.threshold_grey or _threshold_grey(pyramid, pixels.dtype.kind == "f")
    if min(pixels.shape) < 8:
        return Findings(threshold_grey, [])
    sketches, unexplained_px = _search(pyramid, settings)
    return Findings(threshold_grey, [_measured(pyramid, s) for s in sketches], unexplained_px)


def _threshold_grey(pyramid: Pyramid, is_float: bool) -> float:
    grid = pyramid.levels[pyramid.level_for(2)][::8]
    noise = noise_grey(np.diff(grid)[:, ::2])  # of steps, on which shading has little hold
    # Compression or a noiseless source can leave a frame with no noise to go by.
    return max(_NOISE_FACTOR * noise, float(np.ptp(grid)) / 256, 1e-12 if is_float else 1)


def _search(pyramid: Pyramid, settings: DetectionSettings) -> tuple[list[Sketch], float]:
    """The frame's particles, and the area in focus that none of them explains.

    Coarse searches are cheap, and always made. A fine one follows only if the frame asks for it.
    """
    shape = pyramid.levels[0].shape
    coarsest_px = settings.area_limit_px**0.5 / _LEAST_SEEN_PX
    step_px = min(max((shape[0] * shape[1] / _FIRST_LOOK_PIXELS) ** 0.5, 1), coarsest_px)
    proposed, busy = proposals(pyramid, step_px)
    coarser_px = step_px * _SCALE_STEP
    while min(shape) > _SMALLEST_SEARCH_PX * coarser_px:
        proposed = np.vstack([proposed, proposals(pyramid, coarser_px)[0]])
        coarser_px *= _SCALE_STEP
    sketches = _added(pyramid, proposed, [], settings)
    while step_px > 1.3 and _needs_finer(sketches, busy, step_px):
        step_px = max(step_px / 1.8, 1)
        proposed, busy = proposals(pyramid, step_px)
        sketches = _added(pyramid, proposed, sketches, settings)
    return sketches, _unexplained_px(sketches, busy, step_px)


def _added(
    pyramid: Pyramid, proposed: Floats, known: list[Sketch], settings: DetectionSettings
) -> list[Sketch]:
    half_length, half_width, _ = ellipses.axes(proposed.T[:5])
    large = np.pi * half_length * half_width > SPECK_SHARE * settings.least_area_px
    new = without_twins(
        proposed[large], [sketch for sketch in known if sketch.score > _SETTLED_SCORE]
    )
    return without_rivals(known + sketched(pyramid, new), pyramid.levels[0].shape)


def _needs_finer(sketches: list[Sketch], busy: Floats, step_px: float) -> bool:
    """Whether much of what is in focus is too thin or small for this scale, or was not outlined."""
    areas_px = np.array([sketch.area_px * sketch.score for sketch in sketches])
    thin = [2 * ellipses.axes(sketch.ellipse)[1] < _THIN_PX * step_px for sketch in sketches]
    small = areas_px < (_SMALL_PX * step_px) ** 2
    unexplained_px = _unexplained_px(sketches, busy, step_px)
    missed_px = float(areas_px @ (small | np.array(thin, bool))) + unexplained_px
    return missed_px > _MISSED_SHARE * float(areas_px.sum() + unexplained_px)


def _unexplained_px(sketches: list[Sketch], busy: Floats, step_px: float) -> float:
    cell_px = ellipses.CELL_PX * step_px
    explained = np.zeros(busy.shape, np.uint8)
    for sketch in sketches:
        if sketch.score < _EXPLAINING_SCORE:
            continue
        cells = np.rint((curves.as_xy(sketch.points[::4]) + 0.5) / cell_px - 0.5).astype(np.int32)
        cv2.fillPoly(explained, [cells], 1)
    left = (busy > _SURELY_BUSY) & (cv2.dilate(explained, np.ones((3, 3), np.uint8)) == 0)
    patches = cv2.connectedComponentsWithStats(left.view(np.uint8))[2][1:, cv2.CC_STAT_AREA]
    return float(patches[patches >= _FEWEST_CELLS].sum()) * cell_px**2


def _measured(pyramid: Pyramid, sketch: Sketch) -> Candidate:
    edge = _traced(pyramid, sketch)
    return Candidate(Kind.WHOLE, edge, sketch.score, sketch.relative_blur, best_circle(edge))


def _traced(pyramid: Pyramid, sketch: Sketch) -> Edge:
    """From a coarse level down to the finest at which the edge is still sharp."""
    shape = pyramid.levels[0].shape
    if at_border(sketch.points, shape).mean() > _PLAINLY_CUT:
        points = curves.as_points(curves.as_xy(sketch.points).clip(0, np.array(shape[::-1]) - 1))
        return Edge(points, ~sketch.crowded, ~sketch.crowded)
    half_length, half_width, _ = map(float, ellipses.axes(sketch.ellipse))
    blur_px = sketch.relative_blur * 2 * (half_length * half_width) ** 0.5
    step_px = max(2 * half_length / _TRACED_SIZE_PX, 2 * blur_px / _SOFT_PX)
    level = pyramid.level_for(min(step_px, half_width / 4))
    edge = _traced_at(pyramid, level, sketch.points, sketch)
    if level == 0:  # the first pass starts from blunt tips
        return _traced_at(pyramid, 0, edge.points, sketch)
    while level > 0 and edge.blur_px < _SOFT_PX * 2 ** (level - 1):
        level -= 1
        edge = _traced_at(pyramid, level, edge.points, sketch)
    return edge


def _traced_at(pyramid: Pyramid, level: int, rough: curves.Points, sketch: Sketch) -> Edge:
    zoom = 2**level
    crowded = None
    if sketch.crowded.any():
        crowded = sketch.crowded[::3][np.abs(rough[:, None] - sketch.points[::3]).argmin(axis=1)]
    edge = trace_edge(pyramid.levels[level], rough / zoom, crowded)
    return replace(
        edge, points=zoom * edge.points, blur_px=zoom * edge.blur_px, notch_px=zoom * edge.notch_px
    )
