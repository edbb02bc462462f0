import os

# Tests already run side by side, and BLAS threads would only fight over the cores.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

import numpy as np
import pytest
import xarray as xr

from chordwise.distribution import size_coordinates
from chordwise.imaging.geometry import area_and_centroid, convex_hull, feret_diameters
from chordwise.imaging.profile import width_profile


@pytest.fixture
def rng():
    return np.random.default_rng(11)


@pytest.fixture(scope="session")
def cld_of():
    """Make a CLD dataset, as the reader would, from counts (scan, channel) and edges."""

    def make(scans, edges_um, interval_s=30):
        counts = np.atleast_2d(scans).astype(float)
        time_s = interval_s * np.arange(len(counts))
        time = np.datetime64("2026-01-15T09:00", "ns") + time_s * np.timedelta64(1, "s")
        return xr.Dataset(
            {"counts": (("scan", "chord"), counts)},
            {
                **size_coordinates(edges_um, "chord"),
                "time": ("scan", time),
                "time_s": ("scan", time_s.astype(float)),
            },
            {"source": "simulated.csv"},
        ).swap_dims(chord="channel")

    return make


@pytest.fixture(scope="session")
def shapes_of():
    """Measure simulated silhouettes exactly, as a flawless camera and detector would."""

    def make(slurry, count, rng, min_area_um2=0.0, time_s=0):
        silhouettes = slurry.habit.silhouettes_um(slurry.draw(count, rng))
        hulls = [convex_hull(np.column_stack([s.real, s.imag])) for s in silhouettes]
        hulls = [hull for hull in hulls if area_and_centroid(hull)[0] >= min_area_um2]
        length_um, width_um = np.transpose([feret_diameters(hull) for hull in hulls])
        time = np.datetime64("2026-01-15T09:00", "ns") + np.timedelta64(time_s, "s")
        return xr.Dataset(
            {
                "length_um": ("object", length_um),
                "width_um": ("object", width_um),
                "aspect_ratio": ("object", width_um / length_um),
                "edge_weight": ("object", np.ones(len(hulls))),
                "time": ("object", np.full(len(hulls), time)),
                "width_profile": (("object", "station"), [width_profile(h) for h in hulls]),
            },
            attrs={"min_area_um2": min_area_um2, "time_source": "file names"},
        )

    return make
