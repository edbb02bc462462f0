"""The detection chain of Agimelen et al. 2016 (section 4.1, and Table 1 of the supplement)."""

from collections.abc import Iterator
from typing import Any

import cv2
import numpy as np
from numpy.typing import NDArray

from chordwise.core.arrays import Floats, Ints
from chordwise.geometry.curves import as_points
from chordwise.imaging.detectors.candidates import SPECK_SHARE, Candidate, Findings, Kind
from chordwise.imaging.detectors.noise import noise_grey
from chordwise.imaging.detectors.tracing import edge_signal, trace_edge
from chordwise.imaging.settings import DetectionSettings, Polarity

_SURROUND_PX = 8


def find_objects(pixels: NDArray[Any], polarity: Polarity, settings: DetectionSettings) -> Findings:
    """Median filter, Laplacian of Gaussian, threshold, closing and filling."""
    sign = np.float32(1 if polarity == "bright" else -1)
    denoised = sign * _median_filtered(pixels, settings.published_median_px | 1)
    response = edge_response(
        denoised, settings.published_window_px | 1, settings.published_sigma_px
    )
    threshold = settings.threshold_grey or _automatic_threshold(response, pixels.dtype.kind != "f")
    # The median rounds off corners and tips, so outlines are traced without it.
    signal = edge_signal(pixels, polarity)
    edges = [
        trace_edge(signal, as_points(contour[:, 0]))
        for blob in _closed_contours(response > threshold, settings)
        for contour in _core_contours(denoised, blob, settings)
    ]
    # Uneven light alone passes the threshold along the frame's border, but has no edge.
    return Findings(
        threshold, [Candidate(Kind.WHOLE, edge) for edge in edges if edge.contrast_grey > threshold]
    )


def edge_response(image: Floats, window_px: int, sigma_px: float) -> Floats:
    """MATLAB's fspecial('log', window, sigma), negated and scaled to grey levels.

    That kernel is a sampled Laplacian of Gaussian less its mean over the window. At Table 1's
    sigma the first part is almost one pixel, so the filter gives each pixel's excess over the mean
    of its window. Applying the two parts separately is exact, and much faster.
    """
    reach = min(window_px // 2, int(np.ceil(6 * sigma_px)))
    squares = np.arange(-reach, reach + 1) ** 2
    scaled = (squares[:, None] + squares) / (2 * sigma_px**2)
    core = (1 - scaled) * np.exp(-scaled)
    core /= core[core > 0].sum()
    window_mean = cv2.blur(image, (window_px, window_px))
    response = cv2.addWeighted(cv2.filter2D(image, -1, core), 1, window_mean, -core.sum(), 0)
    return np.asarray(response, np.float32)


def _median_filtered(pixels: NDArray[Any], size_px: int) -> NDArray[Any]:
    if size_px <= 5 or pixels.dtype == np.uint8:
        return cv2.medianBlur(pixels, size_px)
    from scipy.ndimage import median_filter  # OpenCV's wider medians take only 8 bits

    return median_filter(pixels, size_px, mode="nearest")


def _automatic_threshold(response: Floats, whole_levels: bool) -> float:
    """Five times the noise, with floors for frames that compression has left with none."""
    noise = noise_grey(response[::8, ::8])  # too far apart for the median to correlate them
    return max(5 * noise, 0.05 * float(response.max()), 2.0 if whole_levels else 1e-12)


def _closed_contours(
    mask: NDArray[Any], settings: DetectionSettings, origin: tuple[int, int] = (0, 0)
) -> list[Ints]:
    """Outer contours after closing. Keeping only outer ones is what fills the objects."""
    radius = settings.published_closing_px
    pad = radius + 1  # or closing would join objects to a border that they are merely near
    disk = cv2.getStructuringElement(cv2.MORPH_ELLIPSE, (2 * radius + 1, 2 * radius + 1))
    closed = cv2.morphologyEx(np.pad(mask.astype(np.uint8), pad), cv2.MORPH_CLOSE, disk)
    contours, _ = cv2.findContours(
        closed, cv2.RETR_EXTERNAL, cv2.CHAIN_APPROX_NONE, offset=(origin[0] - pad, origin[1] - pad)
    )
    smallest = SPECK_SHARE * settings.area_limit_px
    return [np.asarray(c, np.int32) for c in contours if cv2.contourArea(c) >= smallest]


def _core_contours(denoised: Floats, blob: Ints, settings: DetectionSettings) -> Iterator[Ints]:
    """Cut a blob by its own contrast, which sheds its halo and fainter neighbours.

    The cut is a little below half, so that the weak side of a transparent crystal's rim holds.
    """
    x, y, width, height = cv2.boundingRect(blob)
    left, top = max(x - _SURROUND_PX, 0), max(y - _SURROUND_PX, 0)
    patch = denoised[top : y + height + _SURROUND_PX, left : x + width + _SURROUND_PX]
    filled = np.zeros(patch.shape, np.uint8)
    cv2.drawContours(filled, [blob], -1, 1, cv2.FILLED, offset=(-left, -top))
    near = cv2.dilate(filled, np.ones((7, 7), np.uint8)) > 0
    far = cv2.dilate(filled, np.ones((2 * _SURROUND_PX + 1,) * 2, np.uint8)) > 0
    surround = patch[far & ~near]
    if surround.size == 0:
        yield blob
        return
    background = np.median(surround)
    level = background + 0.4 * (np.quantile(patch[filled > 0], 0.75) - background)
    yield from _closed_contours(near & (patch > level), settings, (left, top))
