"""What the two networks are shown, here and in training: a levelled frame, and close-ups."""

import cv2
import numpy as np

from chordwise.core.arrays import Floats
from chordwise.imaging.detectors.ellipses import axes

CLOSE_UP = (48, 56)  # rows and columns; the particle's length lies along a row
_LIGHTING_STEP_PX = 16


def levelled(signal: Floats) -> Floats:
    """The frame less its lighting, in units of its own spread, with the extremes compressed."""
    rows, columns = signal.shape
    coarse_size = (-(-columns // _LIGHTING_STEP_PX), -(-rows // _LIGHTING_STEP_PX))
    coarse = cv2.resize(signal[::2, ::2], coarse_size, interpolation=cv2.INTER_AREA)
    lighting = cv2.GaussianBlur(cv2.medianBlur(coarse, 5), (0, 0), 2)
    excess = signal - cv2.resize(lighting, (columns, rows))
    excess *= np.float32(1.5 / max(float(excess[::3, ::3].std()), 1e-20))
    return np.arcsinh(excess, out=excess)


def windows(ellipses: Floats) -> Floats:
    """(ellipse, 2, 3): the affine map from a close-up's pixels to the frame's."""
    half_length, half_width, turn = axes(ellipses)
    rows, columns = CLOSE_UP
    # A needle's direction is less sure than its width, so its window is widened.
    along = (1.55 * half_length + 2) * np.exp(1j * turn) / (columns / 2)
    across = (1.5 * half_width + 0.12 * half_length + 2) * 1j * np.exp(1j * turn) / (rows / 2)
    corner = ellipses[0] + 1j * ellipses[1] - along * (columns - 1) / 2 - across * (rows - 1) / 2
    maps = np.stack([along, across, corner], axis=-1)
    return np.stack([maps.real, maps.imag], axis=-2)


def seen_through(window: Floats, image: Floats, border: int = cv2.BORDER_REPLICATE) -> Floats:
    """A part of an image. Four samples are averaged for each pixel, or thin rims would flicker."""
    rows, columns = CLOSE_UP
    finer = window @ [[0.5, 0, -0.25], [0, 0.5, -0.25], [0, 0, 1]]
    flags = cv2.INTER_LINEAR | cv2.WARP_INVERSE_MAP
    fine = cv2.warpAffine(image, finer, (2 * columns, 2 * rows), flags=flags, borderMode=border)
    return np.asarray(cv2.resize(fine, (columns, rows), interpolation=cv2.INTER_AREA), np.float32)


def standardised(close_ups: Floats) -> Floats:
    """(close-up, 1, row, column), each with the same mean and spread."""
    centred = close_ups - close_ups.mean(axis=(1, 2), keepdims=True)
    spread = np.maximum(centred.std(axis=(1, 2), keepdims=True), 1e-20)
    return np.arcsinh(1.5 * centred / spread)[:, None]
