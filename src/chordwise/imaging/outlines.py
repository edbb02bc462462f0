"""What every detector returns, and the step from a mask to a sub-pixel outline."""

from dataclasses import dataclass

import cv2
import numpy as np

from chordwise.arrays import Floats, Ints
from chordwise.imaging.geometry import convex_hull, notch_depth

VERTICES = 128
SMOOTHING_PX = 0.8  # of the pixels that edges are traced on: less noise, and tips barely rounded

_STEP_PX = 0.5
_OFFSETS_PX = np.arange(-10, 14 + _STEP_PX, _STEP_PX)  # along the outward normal
_MAX_SHIFT_PX = 3.0


@dataclass(frozen=True)
class FrameObjects:
    """The objects of one frame. Pixel centres lie on whole coordinates, and x is the column."""

    shape_px: tuple[int, int]  # rows, columns
    threshold_grey: float
    outlines_px: Floats  # (object, VERTICES, 2), float32
    rejections: tuple[str, ...]  # "" for an accepted object


@dataclass(frozen=True)
class Edge:
    outline_px: Floats
    contrast_grey: float
    blur_px: float  # standard deviation of the Gaussian that would blur a step as much
    notch_px: float  # depth of the deepest notch below the convex hull


def trace_edge(signal: Floats, contour: Ints) -> Edge:
    """Move a mask's boundary pixels to where the signal is half way from background to object.

    Blur does not move that level, whereas any fixed threshold makes blurred objects larger.
    `signal` is float32, higher in objects, and smoothed by SMOOTHING_PX. `contour` is an outer
    contour from OpenCV.
    """
    points = _smoothed(contour.reshape(-1, 2).astype(float), 1.0)
    points = points[:: 1 + len(points) // 20_000]  # remap takes at most 32,767 rows
    tangents = _tangents(_smoothed(points, 2.0))
    normals = np.column_stack([-tangents.imag, tangents.real])
    probes = (points[:, None] + _OFFSETS_PX[:, None] * normals[:, None]).astype(np.float32)
    profiles = cv2.remap(
        signal, probes[..., 0], probes[..., 1], cv2.INTER_LINEAR, borderMode=cv2.BORDER_REPLICATE
    ).astype(np.float32)
    # The peak, not the interior: a transparent crystal shows only its rim.
    inside = float(np.median(profiles[:, _OFFSETS_PX <= 0].max(axis=1)))
    outside = float(np.median(profiles[:, -1]))
    blur_px = _blur_px(profiles, inside - outside)
    # Each stretch is cut at half its own height, or dull patches of a textured object become dents.
    reach_px = max(2 * blur_px, 3.0)
    heights = profiles[:, (_OFFSETS_PX <= 0) & (-reach_px <= _OFFSETS_PX)].max(axis=1)
    levels = (_smoothed(heights[:, None], 1.0) + outside) / 2
    outline = _smoothed(points + _crossings_px(profiles - levels)[:, None] * normals, 1.0)
    trend = _smoothed(outline, 4.0)  # overlaps leave notches that are wide as well as deep
    notch_px = notch_depth(trend, convex_hull(trend))
    return Edge(_resampled(outline), inside - outside, blur_px, notch_px)


def _crossings_px(excess: Floats) -> Floats:
    """Where each profile falls through zero, nearest to the mask's boundary."""
    before, after = excess[:, :-1], excess[:, 1:]
    falls = (before > 0) & (after <= 0) & (np.abs(_OFFSETS_PX[:-1]) <= _MAX_SHIFT_PX)
    offsets = _OFFSETS_PX[:-1] + _STEP_PX * before / np.where(falls, before - after, 1)
    nearest = np.where(falls, np.abs(offsets), np.inf).argmin(axis=1)
    # Where closing bridged a gap there is no edge, and the mask's own boundary stands.
    return np.where(falls.any(axis=1), offsets[np.arange(len(excess)), nearest], 0.5)


def _blur_px(profiles: Floats, contrast_grey: float) -> float:
    slopes = (profiles[:, :-2] - profiles[:, 2:]) / (2 * _STEP_PX)
    steepest = slopes[:, np.abs(_OFFSETS_PX[1:-1]) <= _MAX_SHIFT_PX].max(axis=1)
    # The softest quarter decides, so that an object partly in focus counts as blurred.
    slope = float(np.quantile(steepest, 0.25))
    if slope <= 0:
        return np.inf
    # Texture can give a ghost steep slopes, but cannot hide its wide skirt.
    sigma_px = max(contrast_grey / (slope * np.sqrt(2 * np.pi)), _skirt_px(profiles))
    return float(np.sqrt(max(sigma_px**2 - SMOOTHING_PX**2, 0)))


def _skirt_px(profiles: Floats) -> float:
    """The blur by the median profile's fall from 50 % to 10 %, which takes 1.28 sigma."""
    inwards = np.maximum.accumulate(np.median(profiles, axis=0)[::-1])
    levels = inwards[0] + np.array([0.1, 0.5]) * np.ptp(inwards)
    foot, middle = np.interp(levels, inwards, _OFFSETS_PX[::-1])
    return float(foot - middle) / 1.28


def _resampled(outline: Floats) -> Floats:
    """VERTICES points, closer together at bends: even spacing would cut the tips off needles."""
    closed = np.vstack([outline, outline[:1]])
    steps = np.hypot(*np.diff(closed, axis=0).T)
    tangents = _tangents(_smoothed(outline, 2.0))
    bends = np.angle(np.roll(tangents, -1) * tangents.conj()) ** 2
    shares = 2 * steps / max(steps.sum(), 1e-12) + bends / max(bends.sum(), 1e-12)
    along = np.concatenate([[0], np.cumsum(shares)])
    wanted = np.linspace(0, along[-1], VERTICES, endpoint=False)
    return np.column_stack([np.interp(wanted, along, axis) for axis in closed.T]).astype(np.float32)


def _tangents(outline: Floats) -> np.ndarray:
    """Unit tangents, as complex numbers."""
    dx, dy = (np.roll(outline, -1, axis=0) - np.roll(outline, 1, axis=0)).T
    return np.exp(1j * np.arctan2(dy, dx))


def _smoothed(outline: Floats, sigma_vertices: float) -> Floats:
    reach = int(3 * sigma_vertices)
    weights = cv2.getGaussianKernel(2 * reach + 1, sigma_vertices).ravel()
    wrapped = outline.take(np.arange(-reach, len(outline) + reach), axis=0, mode="wrap")
    return np.column_stack([np.convolve(axis, weights, "valid") for axis in wrapped.T])
