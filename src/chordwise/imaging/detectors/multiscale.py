"""Multi-scale edge segmentation, after section 3.3 of Ma, Liu and Wang (2016).

The wavelet is the slope of a Gaussian, and edges are the ridges of its modulus. A fine scale finds
sharp crystals and parts near ones, and a coarse one finds faint edges under noise. Neither answers
to uneven light. The review gives no steps or constants, so these are chordwise's own.
"""

from typing import Any

import cv2
import numpy as np
from numpy.typing import NDArray

from chordwise.core.arrays import Floats
from chordwise.geometry.curves import as_points
from chordwise.imaging.detectors.candidates import SPECK_SHARE, Candidate, Findings, Kind
from chordwise.imaging.detectors.tracing import edge_signal, trace_edge
from chordwise.imaging.settings import DetectionSettings, Polarity

SCALES_PX = (1.5, 3.0)
# An edge starts at this many times the frame's median modulus, and goes on down to half of that.
_TIMES_MEDIAN = 6.0
_SHARE_OF_STRONGEST = 0.1  # for frames that compression has left with no noise
_CLOSING_PX, _OPENING_PX = 3, 2
_UNITS = 200  # to a threshold, since OpenCV follows ridges in whole numbers


def find_objects(pixels: NDArray[Any], polarity: Polarity, settings: DetectionSettings) -> Findings:
    """Edges of all scales, closed and filled, less the lines that enclose nothing."""
    signal = edge_signal(pixels, polarity)
    edges, thresholds = zip(
        *(_ridges(signal, scale_px, settings.threshold_grey) for scale_px in SCALES_PX), strict=True
    )
    closed = cv2.morphologyEx(np.maximum.reduce(edges), cv2.MORPH_CLOSE, _disk(_CLOSING_PX))
    filled = cv2.drawContours(closed, _contours(closed), -1, 255, cv2.FILLED)
    bodies = cv2.morphologyEx(filled, cv2.MORPH_OPEN, _disk(_OPENING_PX))
    smallest_px = SPECK_SHARE * settings.area_limit_px
    rough = [c for c in _contours(bodies) if cv2.contourArea(c) >= smallest_px]
    traced = (trace_edge(signal, as_points(contour[:, 0])) for contour in rough)
    return Findings(min(thresholds), [Candidate(Kind.WHOLE, edge) for edge in traced])


def _ridges(signal: Floats, scale_px: float, grey: float | None) -> tuple[NDArray[Any], float]:
    """The edges at one scale, and their threshold as the height of a sharp step."""
    smooth = cv2.GaussianBlur(signal, (0, 0), scale_px)
    as_step = scale_px * np.sqrt(2 * np.pi) / 8
    dx, dy = (cv2.Sobel(smooth, cv2.CV_32F, x, 1 - x, scale=as_step) for x in (1, 0))
    modulus = np.hypot(dx[::3, ::3], dy[::3, ::3])
    usual, strongest = np.median(modulus), modulus.max()
    threshold = grey or float(max(_TIMES_MEDIAN * usual, _SHARE_OF_STRONGEST * strongest, 1e-12))
    across, down = ((d * (_UNITS / threshold)).clip(-2e4, 2e4).astype(np.int16) for d in (dx, dy))
    return cv2.Canny(across, down, _UNITS / 2, _UNITS, L2gradient=True), threshold


def _disk(radius_px: int) -> NDArray[Any]:
    return cv2.getStructuringElement(cv2.MORPH_ELLIPSE, (2 * radius_px + 1,) * 2)


def _contours(mask: NDArray[Any]) -> list[Any]:
    return list(cv2.findContours(mask, cv2.RETR_EXTERNAL, cv2.CHAIN_APPROX_NONE)[0])
