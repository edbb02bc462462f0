"""From a rough outline to a sub-pixel one, with the evidence for it."""

from dataclasses import dataclass
from typing import Any

import cv2
import numpy as np
from numpy.typing import NDArray

from chordwise.core.arrays import Bools, Floats
from chordwise.geometry import curves
from chordwise.geometry.curves import Points, quantile
from chordwise.geometry.outlines import notch_depth
from chordwise.imaging.detectors.rejection import EDGE_MARGIN_PX
from chordwise.imaging.settings import Polarity

_SMOOTHING_PX = 0.8  # of the pixels that edges are traced on: less noise, and tips barely rounded
_SPACING_PX = 1.5
_MOST_POINTS = 600
_SHIFT_PX = 4  # how far from the rough outline an edge is looked for
_SIDE_PX = 12  # how far to each side of the edge its profile is read
_OFFSETS_PX = np.arange(-_SHIFT_PX - _SIDE_PX, _SHIFT_PX + _SIDE_PX + 1, dtype=np.float32)
_AWAY_PX = np.arange(_SIDE_PX + 1)[:, None]
_NEARNESS = 1 - 0.5 * np.linspace(-1, 1, 2 * _SHIFT_PX + 1, dtype=np.float32) ** 2
# Shares of the slope of the object's clearer edges.
_FADED_SLOPE, _COVERED_SLOPE = 0.25, 0.6
_STEEP_SHARE = 0.5  # of a profile's steepest slope
_ASTRAY_PX = 0.4
_COVERED_LEVEL = 0.4  # of the way from the background to the object


@dataclass(frozen=True)
class Edge:
    points: Points
    seen: Bools  # where there is an edge under the outline, or the frame's own
    traced: Bools  # where that edge is the object's own, and not one of something that covers it
    contrast_grey: float = 0.0
    blur_px: float = np.inf  # standard deviation of the Gaussian that would blur a step as much
    notch_px: float = 0.0  # depth of the deepest notch below the convex hull
    hidden_turn: float = 0.0  # radians that the outline turns through under something else
    clutter_grey: float = 0.0  # how much the surroundings vary along the outline


def edge_signal(pixels: NDArray[Any], polarity: Polarity) -> Floats:
    """What edges are traced on: float32, slightly smoothed, and higher in objects."""
    weights = np.asarray(cv2.getGaussianKernel(5, _SMOOTHING_PX), np.float32)
    sign = 1 if polarity == "bright" else -1
    return np.asarray(cv2.sepFilter2D(pixels, cv2.CV_32F, sign * weights, weights), np.float32)


def trace_edge(signal: Floats, rough: Points) -> Edge:
    """Move an outline to the middle of the signal's fall from object to background.

    Blur does not move that place, whereas any fixed threshold makes blurred objects larger.
    `rough` runs the same way round as OpenCV's outer contours.
    """
    count = min(max(int(curves.steps(rough).sum() / _SPACING_PX), 24), _MOST_POINTS)
    points = curves.smoothed(curves.resampled(rough, count), 0.8)
    normals = 1j * curves.tangents(curves.smoothed(points, 1.5))
    profiles = curves.sampled(signal, points, normals, _OFFSETS_PX)
    near = profiles[:, _SIDE_PX - 1 : 1 - _SIDE_PX]
    falls = near[:, :-2] - near[:, 2:]
    rows, steepest = np.arange(count), (falls * _NEARNESS).argmax(axis=1)
    slopes = falls[rows, steepest] / 2
    clearer = quantile(slopes, 0.8)
    seen = slopes > max(_FADED_SLOPE * clearer, 0)
    if np.count_nonzero(seen) < 4:
        return Edge(points, seen, seen)

    # Running extremes, because a transparent crystal shows only its rim.
    at = steepest + _SIDE_PX + rows * len(_OFFSETS_PX)
    inner = np.maximum.accumulate(profiles.take(at - _AWAY_PX))
    outer = np.minimum.accumulate(profiles.take(at + _AWAY_PX))
    heights = (inner[-1] - outer[-1])[seen]
    contrast = quantile(heights, 0.5)
    sigma_px = quantile(heights / slopes[seen], 0.5) / (2 * np.pi) ** 0.5
    reach_px = min(max(round(2 * sigma_px), 4), _SIDE_PX)
    beside = outer[reach_px] - quantile(outer[-1][seen], 0.5)
    covered = (slopes < _COVERED_SLOPE * clearer) & (beside > _COVERED_LEVEL * contrast)
    traced = seen & ~covered

    shifts_px = steepest - _SHIFT_PX + _middles_px(inner[: reach_px + 1], outer[: reach_px + 1])
    if covered.any():
        traced &= ~_led_astray(covered, shifts_px - quantile(shifts_px[traced], 0.5))
    if not traced.all():
        shifts_px = np.interp(rows, rows[traced], shifts_px[traced], period=count)
    cut = _at_border(points, signal.shape)
    shifts_px[cut] = 0
    outline = curves.steadied(points + shifts_px * normals)
    trend = curves.smoothed(outline, 2.5)  # overlaps leave notches that are wide as well as deep
    around = profiles.take(at + 8)
    return Edge(
        outline,
        seen | cut,
        traced | cut,
        contrast,
        # Less the blur of the smoothing, and of the interpolation and the central difference.
        blur_px=max(sigma_px**2 - _SMOOTHING_PX**2 - 0.5, 0) ** 0.5,
        notch_px=notch_depth(curves.as_xy(trend[:: 1 + count // 100])),
        hidden_turn=_turn_under(trend, covered & ~cut),
        clutter_grey=quantile(np.abs(around - curves.following(around, 4)), 0.5),
    )


def _middles_px(inner: Floats, outer: Floats) -> Floats:
    """The centre of the steep part of each fall, which no dull patch or ghost nearby can move."""
    fall = np.concatenate([inner[:0:-1], outer])
    drops = fall[:-1] - fall[1:]
    steep = np.maximum(drops - _STEEP_SHARE * drops.max(axis=0), 0)
    places_px = np.arange(len(drops)) - (len(drops) - 1) / 2
    return places_px @ steep / np.maximum(steep.sum(axis=0), 1e-30)


def _led_astray(covered: Bools, outwards_px: Floats) -> Bools:
    """Beside a shallow crossing, the nearest edge is the other particle's."""
    near = curves.smoothed(covered.astype(float), 5.0) > 0
    suspect = covered | (near & (outwards_px > _ASTRAY_PX))
    runs = np.cumsum(~suspect)
    return suspect & (np.bincount(runs, covered)[runs] > 1)


def _turn_under(trend: Points, covered: Bools) -> float:
    """The corners where an outline goes under cover count too: a hidden tip lies beyond them."""
    if not covered.any():
        return 0.0
    stretch = curves.smoothed(covered.astype(float), 2.0) > 0.2
    return abs(float(curves.bends(trend)[stretch].sum()))


def _at_border(points: Points, shape: tuple[int, ...]) -> Bools:
    half = complex(shape[1] - 1, shape[0] - 1) / 2
    centred = points - half
    return (np.abs(centred.real) > half.real - EDGE_MARGIN_PX) | (
        np.abs(centred.imag) > half.imag - EDGE_MARGIN_PX
    )
