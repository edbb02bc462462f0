"""Simulated frames, drawn from inequalities so that the true sizes are known exactly."""

import cv2
import numpy as np
import pytest
import xarray as xr
from PIL import Image
from scipy.ndimage import gaussian_filter

from chordwise.imaging.detectors.detect import detect_objects
from chordwise.imaging.frames.folder import list_frames
from chordwise.imaging.measures.shapes import describe_shapes
from chordwise.imaging.settings import DetectionSettings, FrameSettings, ShapeSettings

ROWS, COLUMNS = 300, 400


@pytest.fixture
def particle():
    """The share of each pixel that an ellipse or a rectangle covers."""

    def draw(x, y, length, width, turn_deg=0.0, *, rectangle=False, blur=0.8):
        rows, columns = (
            (axis.astype(np.float32) - 1) / 3 for axis in np.ogrid[: 3 * ROWS, : 3 * COLUMNS]
        )
        cos, sin = float(np.cos(np.radians(turn_deg))), float(np.sin(np.radians(turn_deg)))
        along = ((columns - x) * cos + (rows - y) * sin) / (length / 2)
        across = ((rows - y) * cos - (columns - x) * sin) / (width / 2)
        inside = (np.maximum if rectangle else np.add)(along**2, across**2) <= 1
        cover = cv2.resize(inside.astype(np.float32), (COLUMNS, ROWS), interpolation=cv2.INTER_AREA)
        return gaussian_filter(cover, blur)

    return draw


@pytest.fixture
def frame():
    """An 8-bit frame of these particles, with uneven light and noise."""
    rng = np.random.default_rng(1)

    def compose(*particles, dark=False, texture=0.0):
        cover = np.max([np.zeros((ROWS, COLUMNS)), *particles], axis=0)
        grain = gaussian_filter(rng.standard_normal(cover.shape), 2)
        signal = 110 * cover * (1 + texture * grain / grain.std())
        light = 1 - 0.15 * np.linspace(-0.6, 1, COLUMNS) ** 2
        grey = light * (200 - signal if dark else 50 + signal) + rng.normal(0, 3, cover.shape)
        return grey.clip(0, 255).round().astype(np.uint8)

    return compose


@pytest.fixture
def folder(tmp_path):
    path = tmp_path / "Größe 粒子"
    path.mkdir()
    return path


@pytest.fixture
def detect(folder):
    """Add frames to the folder, and detect the objects in all that it holds."""

    def run(*frames, settings=None, **options):
        for pixels in frames:
            Image.fromarray(pixels).save(folder / f"frame{len(list(folder.iterdir()))}.png")
        listed = list_frames(folder, FrameSettings())
        return detect_objects(listed, settings or DetectionSettings(), **options)

    return run


@pytest.fixture
def measured():
    """The shapes of the accepted objects at 1 um a pixel, from left to right."""
    return lambda objects: describe_shapes(objects, 1.0, ShapeSettings()).sortby("x_px")


@pytest.fixture
def objects_of():
    """What detection would give for these exact outlines (complex points) in one frame."""

    def build(*outlines):
        points = np.array(outlines)
        return xr.Dataset(
            {
                "image": ("frame", ["broken.png", "a.png"]),
                "time": ("frame", np.array(["NaT", "2026-03-02T11:30"], "datetime64[ns]")),
                "region_height_px": ("frame", [0, ROWS + 1]),
                "region_width_px": ("frame", [0, COLUMNS + 1]),
                "frame_index": ("object", np.ones(len(points), int)),
                "x_px": ("object", points.real.mean(axis=1)),
                "y_px": ("object", points.imag.mean(axis=1)),
                "rejection": ("object", [""] * len(points)),
                "outline_x_px": (("object", "vertex"), points.real.astype(np.float32)),
                "outline_y_px": (("object", "vertex"), points.imag.astype(np.float32)),
            },
            attrs={"folder": "frames", "time_source": "file names", "min_area_px": 900},
        )

    return build
