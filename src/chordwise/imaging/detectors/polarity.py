"""Whether a sample's particles are brighter or darker than their background."""

from typing import Any

import cv2
import numpy as np
from numpy.typing import NDArray

from chordwise.core.arrays import Floats
from chordwise.imaging.settings import Polarity

_THUMBNAIL_PX = 128
_BACKGROUND_WINDOW_PX = 85  # of the thumbnail: wide enough for particles to be the minority


def polarity_evidence(pixels: NDArray[Any]) -> Floats:
    """How much sharp detail lies above, and how much below, the frame's background.

    Weighting by the squared gradient leaves uneven light and empty frames almost no say.
    """
    step = max(1, round(min(pixels.shape) / _THUMBNAIL_PX))
    rows, columns = (size // step for size in pixels.shape)
    whole_blocks = pixels[: rows * step, : columns * step]
    small = cv2.resize(whole_blocks, (columns, rows), interpolation=cv2.INTER_AREA).astype(float)
    low, span = small.min(), np.ptp(small)
    if span == 0:
        return np.zeros(2)
    levels = np.round((small - low) * (255 / span)).astype(np.uint8)  # wide medians need 8 bits
    excess = (levels - cv2.medianBlur(levels, _BACKGROUND_WINDOW_PX).astype(float)) * span / 255
    steepness = cv2.Sobel(small, -1, 1, 0) ** 2 + cv2.Sobel(small, -1, 0, 1) ** 2
    return np.array([(np.maximum(sign * excess, 0) * steepness).mean() for sign in (1, -1)])


def choose_polarity(evidence: Floats) -> tuple[Polarity, list[str]]:
    """The polarity for the evidence summed over all frames, and a warning if it is close."""
    bright, dark = evidence
    polarity: Polarity = "bright" if bright >= dark else "dark"
    if max(bright, dark) >= 1.5 * min(bright, dark):
        return polarity, []
    return polarity, [
        "The frames do not show clearly whether the particles are bright or dark; they were taken "
        f"as {polarity}. Look at the outlines, and set detection.polarity if they are wrong."
    ]
