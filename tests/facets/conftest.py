import numpy as np
import pytest
import xarray as xr
from scipy.spatial import ConvexHull

from chordwise.geometry.lattice import stated_lattice
from chordwise.geometry.settings import CrystalSettings
from chordwise.geometry.structure import predict_habit


@pytest.fixture(scope="session")
def habit():
    def predicted(cell, point_group, forms):
        settings = CrystalSettings(cell=cell, point_group=point_group, forms=forms)
        return predict_habit(stated_lattice(settings), settings)

    return predicted


@pytest.fixture(scope="session")
def seen():
    """Each camera's objects for frames of solids, with noisy outlines in place of a detector's."""

    def outline(points, rng):
        hull = points[ConvexHull(np.column_stack([points.real, points.imag])).vertices]
        place = np.sort(np.append(np.arange(len(hull)), rng.uniform(0, len(hull), 64 - len(hull))))
        along = np.interp(place, np.arange(len(hull)), hull, period=len(hull))
        return along + rng.normal(0, 0.2, (64, 2)) @ [1, 1j] + 500 + 500j

    def objects(side, frames, rng):
        points = np.array([outline(one, rng) for frame in frames for one in frame])
        numbers, size_px = np.arange(len(frames)), ("frame", np.full(len(frames), 1000))
        sizes = ("frame_rows_px", "frame_columns_px", "region_width_px", "region_height_px")
        return xr.Dataset(
            {
                "image": ("frame", [f"{number}.png" for number in numbers]),
                "page": ("frame", 0 * numbers),
                "sha256": ("frame", [f"{side}{number}" for number in numbers]),
                "time": ("frame", np.datetime64("2026-01-01") + numbers.astype("m8[m]")),
                **dict.fromkeys(sizes, size_px),
                "frame_index": ("object", numbers.repeat([len(frame) for frame in frames])),
                "x_px": ("object", points.real.mean(axis=1)),
                "y_px": ("object", points.imag.mean(axis=1)),
                "rejection": ("object", np.full(len(points), "")),
                "outline_x_px": (("object", "vertex"), points.real),
                "outline_y_px": (("object", "vertex"), points.imag),
            },
            attrs={"folder": side, "time_source": "file names"},
        )

    def both(cameras, frames):
        rng = np.random.default_rng(0)
        views = zip(*map(cameras.outlines_px, frames), strict=True)
        return [objects(side, v, rng) for side, v in zip(("left", "right"), views, strict=True)]

    return both
