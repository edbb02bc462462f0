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
_FADED_SLOPE, _COVERED_SLOPE, _OWN_SLOPE = 0.25, 0.6, 0.85
_STEEP_SHARE = 0.5  # of a profile's steepest slope
_ASTRAY_PX, _STRAY_PX = 0.4, 1.0
_STRAIGHT_TURN = 0.2  # radians
_CALM_PX = 0.3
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


def trace_edge(signal: Floats, rough: Points, crowded: Bools | None = None) -> Edge:
    """Move an outline to the middle of the signal's fall from object to background.

    Blur does not move that place, whereas any fixed threshold makes blurred objects larger.
    `rough` runs the same way round as OpenCV's outer contours. `crowded` marks those of its points
    that a neighbour is known to lie on.
    """
    count = min(max(int(curves.steps(rough).sum() / _SPACING_PX), 24), _MOST_POINTS)
    points = curves.smoothed(curves.resampled(rough, count), 0.8)
    normals = 1j * curves.tangents(curves.smoothed(points, 1.5))
    profiles = curves.sampled(signal, points, normals, _OFFSETS_PX)
    near = profiles[:, _SIDE_PX - 1 : 1 - _SIDE_PX]
    falls = near[:, :-2] - near[:, 2:]
    rows, steepest = np.arange(count), (_along(falls) * _NEARNESS).argmax(axis=1)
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
    if crowded is not None:
        along = np.cumsum(curves.steps(rough))
        beside_one = np.interp(rows * along[-1] / count, along, crowded) > 0.5
        strays = beside_one & (
            ~seen | ((np.abs(shifts_px) > _STRAY_PX) & (slopes < _OWN_SLOPE * clearer))
        )
        if np.count_nonzero(traced & ~strays) >= 4:
            covered, traced = covered | strays, traced & ~strays
    if covered.any():
        traced &= ~_led_astray(covered, shifts_px - quantile(shifts_px[traced], 0.5))
    if not traced.all():
        shifts_px = np.interp(rows, rows[traced], shifts_px[traced], period=count)
    shifts_px = _calmed(shifts_px)
    cut = at_border(points, signal.shape)
    shifts_px[cut] = 0
    outline = curves.steadied(_bridged(points + shifts_px * normals, covered & ~cut))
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


def _along(falls: Floats) -> Floats:
    """Averaged along the outline, so that it keeps to one edge where there are several."""
    wrapped = np.concatenate([falls[-4:], falls, falls[:4]])
    return np.asarray(cv2.GaussianBlur(wrapped, (1, 9), 0, sigmaY=2), np.float32)[4:-4]


def _calmed(shifts_px: Floats) -> Floats:
    """Where the edge is too weak to be placed point by point, the rough outline keeps its shape."""
    jitter_px = quantile(np.abs(shifts_px - curves.smoothed(shifts_px, 2.0)), 0.8)
    if jitter_px < _CALM_PX:
        return shifts_px
    return curves.smoothed(shifts_px, min(round(2 * jitter_px / _CALM_PX), 8))


def _middles_px(inner: Floats, outer: Floats) -> Floats:
    """The centre of the steep part of each fall, which no dull patch or ghost nearby can move."""
    fall = np.concatenate([inner[:0:-1], outer])
    drops = fall[:-1] - fall[1:]
    steep = np.maximum(drops - _STEEP_SHARE * drops.max(axis=0), 0)
    places_px = np.arange(len(drops)) - (len(drops) - 1) / 2
    return places_px @ steep / np.maximum(steep.sum(axis=0), 1e-30)


def _bridged(outline: Points, covered: Bools) -> Points:
    """A side that goes under cover and comes out on the same line is taken to run straight."""
    starts = np.flatnonzero(covered & ~curves.following(covered, -1))
    for start in starts.tolist():
        hidden = int(curves.following(covered, start).argmin())
        for margin in (3, 6, 10):
            span = np.arange(start - margin, start + hidden + margin)
            before, first, last, after = outline.take(
                [span[0] - 5, span[0], span[-1], span[-1] + 5], mode="wrap"
            )
            turns = np.angle(np.array([first - before, after - last]) * np.conj(last - first))
            if len(span) < len(outline) / 3 and np.abs(turns).max() < _STRAIGHT_TURN:
                outline.put(span, np.linspace(first, last, len(span)), mode="wrap")
                break
    return outline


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


def at_border(points: Points, shape: tuple[int, ...]) -> Bools:
    half = complex(shape[1] - 1, shape[0] - 1) / 2
    centred = points - half
    return (np.abs(centred.real) > half.real - EDGE_MARGIN_PX) | (
        np.abs(centred.imag) > half.imag - EDGE_MARGIN_PX
    )
