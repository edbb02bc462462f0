"""A simulated in situ microscope: uneven light, noise, defocus, overlaps and cut particles."""

from dataclasses import dataclass
from functools import cache

import cv2
import numpy as np
from numpy.typing import NDArray

from chordwise.simulation.slurry import Slurry

SUPERSAMPLING = 4
SHARP_BLUR_PX = 0.9
NOISE_GREY = 3


@dataclass(frozen=True)
class Camera:
    rows_px: int = 768
    columns_px: int = 1024
    pixel_size_um: float = 1.2
    particles_per_frame: float = 10.0  # centres inside the frame, in focus or not
    defocused_share: float = 0.3
    dark_objects: bool = False

    def frame(self, slurry: Slurry, rng: np.random.Generator) -> NDArray[np.uint8]:
        shape = np.array([self.rows_px, self.columns_px])
        # Centres cover twice the frame each way, so that particles reach in from outside.
        count = int(rng.poisson(4 * self.particles_per_frame))
        centres = rng.uniform(-0.5, 1.5, (count, 2)) * shape[::-1] @ [1, 1j]
        outlines = slurry.habit.silhouettes_um(slurry.draw(count, rng)) / self.pixel_size_um
        cover = np.zeros(shape, np.float32)
        for outline in outlines + centres[:, None]:
            defocused = rng.random() < self.defocused_share
            blur_px = rng.uniform(4, 12) if defocused else SHARP_BLUR_PX
            _paint(cover, outline, blur_px, rng.uniform(0.7, 1.0) * (0.5 if defocused else 1))
        return self._exposed(cover, rng)

    def sharp_frame(self, outlines_px: np.ndarray, rng: np.random.Generator) -> NDArray[np.uint8]:
        """Of these particles, all in focus: rows of points x + iy from the frame's centre."""
        cover = np.zeros((self.rows_px, self.columns_px), np.float32)
        for outline in outlines_px + complex(self.columns_px, self.rows_px) / 2:
            _paint(cover, outline, SHARP_BLUR_PX, rng.uniform(0.7, 1.0))
        return self._exposed(cover, rng)

    def _exposed(self, cover: NDArray[np.float32], rng: np.random.Generator) -> NDArray[np.uint8]:
        y, x = (np.linspace(-1, 1, size, dtype=np.float32) for size in cover.shape)
        grey = np.multiply(cover, -140 if self.dark_objects else 150, out=cover)
        grey += 190 if self.dark_objects else 45
        grey *= 1 - 0.12 * y[:, None] ** 2
        grey *= 1 - 0.1 * (x + 0.3) ** 2
        grey += _noise(2 * grey.size)[rng.integers(grey.size) :][: grey.size].reshape(grey.shape)
        return cv2.convertScaleAbs(grey).astype(np.uint8, copy=False)


@cache
def _noise(count: int) -> NDArray[np.float32]:
    """Each frame takes a different stretch of this, which is far quicker than drawing its own."""
    return NOISE_GREY * np.random.default_rng(0).standard_normal(count, dtype=np.float32)


def _paint(cover: NDArray[np.float32], outline: np.ndarray, blur_px: float, peak: float) -> None:
    points = np.column_stack([outline.real, outline.imag])
    low = np.maximum(np.floor(points.min(axis=0) - 3 * blur_px - 1), 0).astype(int)
    high = np.minimum(np.ceil(points.max(axis=0) + 3 * blur_px + 1), cover.shape[::-1]).astype(int)
    columns, rows = high - low
    if columns <= 0 or rows <= 0:
        return
    fine = np.zeros((rows * SUPERSAMPLING, columns * SUPERSAMPLING), np.uint8)
    corners = np.round((points - low + 0.5) * SUPERSAMPLING - 0.5).astype(np.int32)
    cv2.fillConvexPoly(fine, cv2.convexHull(corners), 255)
    patch = cv2.resize(fine, (columns, rows), interpolation=cv2.INTER_AREA).astype(np.float32)
    view = cover[low[1] : high[1], low[0] : high[0]]
    np.maximum(view, cv2.GaussianBlur(patch * (peak / 255), (0, 0), blur_px), out=view)
