"""A frame at half size with its lighting removed, and the regions that stand out in it."""

from dataclasses import dataclass

import cv2
import numpy as np

from chordwise.core.arrays import Floats, Ints
from chordwise.geometry.curves import Points, quantile
from chordwise.imaging.detectors.noise import noise_grey

SCALE = 2  # regions are found at half size, and only their edges are traced at full size

# Sizes are in half-size pixels, and levels in multiples of the threshold.
_SURROUND = (11, 11)  # the box, applied twice, whose mean is the local background
_PEAK = np.ones((9, 9), np.uint8)
_MENDING = np.ones((7, 7), np.uint8)
_LIGHTING_STEP = 8
_NOISE_FACTOR = 3.5
_SHARE_OF_PEAK = 0.14
_NOISE_SLOPE = 0.2  # per full-size pixel
_STRONG_LEVEL = 8
_OPAQUE_LEVEL = 15
_TEXTURE_FACTOR = 2.3  # times the median slope where the frame is raised
_MOST_TEXTURE = 0.06  # slope per pixel, as a share of the height over the lighting


@dataclass(frozen=True)
class ContrastMap:
    """Half-size maps in grey levels, higher in objects. Points index them as (..., x and y)."""

    smooth: Floats
    raised: Floats  # the local background, over the lighting
    excess: Floats  # over the local background
    slope_x: Floats  # per full-size pixel
    slope_y: Floats
    threshold_grey: float
    texture: float  # slopes up to this share of `raised` occur inside particles and ghosts

    def slopes(self, points: Ints) -> Points:
        """The uphill direction and its steepness."""
        columns, rows = points[..., 0], points[..., 1]
        return self.slope_x[rows, columns] + 1j * self.slope_y[rows, columns]

    def least_slopes(self, points: Ints) -> Floats:
        """The slope below which an edge is no more than noise or texture."""
        texture = self.texture * self.raised[points[..., 1], points[..., 0]]
        return np.maximum(texture, _NOISE_SLOPE * self.threshold_grey)

    def clarity(self, points: Ints) -> Floats:
        """Above 1 on an edge."""
        return np.abs(self.slopes(points)) / self.least_slopes(points)


def contrast_map_of(signal: Floats, threshold_grey: float | None, least_grey: float) -> ContrastMap:
    """The excess keeps only detail finer than about 30 px, so uneven light and far ghosts drop out.

    A large particle is left as a band inside its edge, just as a transparent one is.
    """
    smooth: np.ndarray = cv2.GaussianBlur(cv2.pyrDown(signal), (3, 3), 0.6)
    local = cv2.blur(cv2.blur(smooth, _SURROUND), _SURROUND)
    excess, raised = smooth - local, _raised(local)
    threshold = threshold_grey or max(_NOISE_FACTOR * noise_grey(excess[::8, ::2]), least_grey)
    slope_x: np.ndarray = cv2.Sobel(smooth, -1, 1, 0, scale=1 / (8 * SCALE))
    slope_y: np.ndarray = cv2.Sobel(smooth, -1, 0, 1, scale=1 / (8 * SCALE))
    grid = np.s_[::4, ::4]
    high = raised[grid] > 4 * threshold
    shares = np.hypot(slope_x[grid][high], slope_y[grid][high]) / raised[grid][high]
    texture = min(_TEXTURE_FACTOR * quantile(shares, 0.5), _MOST_TEXTURE) if len(shares) else 0.0
    return ContrastMap(smooth, raised, excess, slope_x, slope_y, threshold, texture)


def boundaries(contrast_map: ContrastMap, fewest_points: int) -> tuple[list[Ints], list[Ints]]:
    """The outer boundaries of the regions, and those of their holes, each as (point, 2)."""
    contours, _ = cv2.findContours(_regions(contrast_map), cv2.RETR_LIST, cv2.CHAIN_APPROX_NONE)
    outer: list[Ints] = []
    holes: list[Ints] = []
    for contour in contours:
        if len(contour) >= fewest_points:
            is_hole = cv2.contourArea(contour, oriented=True) > 0
            (holes if is_hole else outer).append(np.asarray(contour[:, 0], np.int32))
    return outer, holes


def _regions(contrast_map: ContrastMap) -> np.ndarray:
    excess, raised, threshold = (
        contrast_map.excess,
        contrast_map.raised,
        contrast_map.threshold_grey,
    )
    peaks = cv2.dilate(excess, _PEAK)
    # Cutting at a share of the nearby peak parts a sharp particle from the ghost behind it.
    margin, mottle = (
        peaks * np.float32(_SHARE_OF_PEAK),
        raised * np.float32(2 * contrast_map.texture),
    )
    mask = (excess > margin) & (excess > threshold) & (excess > mottle)
    # A dull patch just inside a strong edge must not break its band. Between two particles the
    # excess is far below zero, so neither of these repairs joins them.
    mask |= (peaks > _STRONG_LEVEL * threshold) & (2 * raised > peaks) & (excess > -margin)
    closed = cv2.morphologyEx(mask.view(np.uint8), cv2.MORPH_CLOSE, _MENDING)
    mask |= closed.view(bool) & (excess > -mottle)
    # Close the band of an opaque particle that the frame cuts, or its inside would be searched.
    for border in (np.s_[:1, :], np.s_[-1:, :], np.s_[:, :1], np.s_[:, -1:]):
        mask[border] |= raised[border] + excess[border] > _OPAQUE_LEVEL * threshold
    return mask.view(np.uint8)


def _raised(local: np.ndarray) -> Floats:
    """The height over the lighting, which is what a window of half the frame's size fits under."""
    coarse = local[_LIGHTING_STEP // 2 :: _LIGHTING_STEP, _LIGHTING_STEP // 2 :: _LIGHTING_STEP]
    if not coarse.size:
        return np.zeros_like(local)
    side = min(coarse.shape) // 2 | 1
    padded = np.pad(coarse, side, "edge")
    lighting = cv2.morphologyEx(padded, cv2.MORPH_OPEN, np.ones((side, side), np.uint8))
    heights = cv2.resize(coarse - lighting[side:-side, side:-side], local.shape[::-1])
    return np.asarray(heights, np.float32)
