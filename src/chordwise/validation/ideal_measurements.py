"""Simulated measurements as datasets, with no files, camera or detector in between."""

import numpy as np
import xarray as xr
from numpy.typing import ArrayLike

from chordwise.core.arrays import Floats
from chordwise.core.distribution import size_coordinates
from chordwise.geometry.outlines import area_and_centroid, convex_hull, feret_diameters
from chordwise.geometry.profile import width_profile
from chordwise.simulation.export import RUN_START
from chordwise.simulation.slurry import Slurry


def cld_dataset(scans: ArrayLike, edges_um: Floats, interval_s: float = 30) -> xr.Dataset:
    """Counts (scan, channel), as a reader would return them."""
    counts = np.atleast_2d(scans).astype(float)
    time_s = float(interval_s) * np.arange(len(counts))
    times = {"time": ("scan", _clock(time_s)), "time_s": ("scan", time_s)}
    return xr.Dataset(
        {"counts": (("scan", "chord"), counts)},
        {**size_coordinates(edges_um, "chord"), **times},
        {"source": "simulated"},
    ).swap_dims(chord="channel")


def exact_shapes(
    slurry: Slurry, count: int, rng: np.random.Generator, min_area_um2: float = 0, time_s: float = 0
) -> xr.Dataset:
    """Silhouettes measured without error. Those below the area are left out."""
    silhouettes = slurry.habit.silhouettes_um(slurry.draw(count, rng))
    hulls = [convex_hull(np.column_stack([points.real, points.imag])) for points in silhouettes]
    hulls = [hull for hull in hulls if area_and_centroid(hull)[0] >= min_area_um2]
    length_um, width_um = np.transpose([feret_diameters(hull) for hull in hulls])
    return xr.Dataset(
        {
            "length_um": ("object", length_um),
            "width_um": ("object", width_um),
            "aspect_ratio": ("object", width_um / length_um),
            "edge_weight": ("object", np.ones(len(hulls))),
            "time": ("object", _clock(np.full(len(hulls), time_s))),
            "width_profile": (("object", "station"), [width_profile(hull) for hull in hulls]),
        },
        attrs={"min_area_um2": min_area_um2, "time_source": "file names"},
    )


def _clock(time_s: Floats) -> np.ndarray:
    return np.datetime64(RUN_START, "ns") + np.rint(1e9 * time_s).astype("timedelta64[ns]")
