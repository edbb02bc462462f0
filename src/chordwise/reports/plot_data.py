"""What the report's interactive plots draw, packed small. templates/plots.js unpacks it."""

import base64
import io
from pathlib import Path
from typing import Any

import numpy as np
import xarray as xr
from numpy.typing import ArrayLike
from PIL import Image

from chordwise.core.arrays import Ints
from chordwise.core.distribution import bin_edges
from chordwise.process.trends.periods import SECOND, RunClock
from chordwise.reports.tables import event_rows

TREND_DATA = "trend.json"
CURVES = (
    *("dv10_um", "dv50_um", "dv90_um", "dn50_um", "dv50_low_um", "dv50_high_um"),
    *("dn50_low_um", "dn50_high_um", "aspect_ratio", "counts", "chord_mean_sq_um"),
    *("growth_length_um_s", "growth_length_low_um_s", "growth_length_high_um_s", "temperature_c"),
)
MOST_DISTRIBUTIONS, MOST_FRAMES, FRAME_PX = 1000, 48, 360
MEASURES = {"length": "", "width": "width_", "equivalent": "equivalent_"}
WEIGHTS = ("volume", "number")


def distribution_data(result: xr.Dataset) -> dict[str, Any]:
    """Shares by measure and weight. A sphere's diameter is all three measures."""
    spheres = result.attrs["size_basis"] == "sphere_diameter"
    names = {
        f"{measure} {weight}": f"{'' if spheres else prefix}{weight}_fraction"
        for measure, prefix in MEASURES.items()
        for weight in WEIGHTS
    }
    return {
        "spheres": spheres,
        "edges_um": _packed(bin_edges(result)),
        "shares": {key: _packed(result[name]) for key, name in names.items() if name in result},
    }


def trend_data(trend: xr.Dataset, objects: xr.Dataset | None = None) -> dict[str, Any]:
    """Every scan's figures, and distributions and frames at times that are spread evenly."""
    timed = not np.isnan(trend["time_s"]).any()
    events, trend = event_rows(trend), trend.sortby("time_s") if timed else trend
    zero = RunClock.of("", trend["time"].values, trend["time_s"].values).zero
    along = trend["time_s" if timed else "scan"].values
    flags, flag_of_scan = np.unique(trend["scan_warning"].values.astype(str), return_inverse=True)
    shown = _spread(np.flatnonzero(np.isfinite(trend["dv50_um"].values)), MOST_DISTRIBUTIONS)
    return {
        "timed": timed,
        "zero_s": None if np.isnat(zero) else (zero - np.datetime64(0, "s")) / SECOND,
        # The sheet counts from the first scan, or from the first frame, which is at 0 s.
        "first_s": float(along[0]) if "counts" in trend else 0.0,
        "along": _packed(along, "<f8"),
        "curves": {name: _packed(trend[name]) for name in CURVES if name in trend},
        "used": _packed(trend["used"], "u1"),
        "flags": flags.tolist(),
        "flag": _packed(flag_of_scan, "<u2"),
        "events": [[row["event"], row["time_s" if timed else "scan"]] for row in events],
        "edges_um": _packed(bin_edges(trend)),
        "shares_at": _packed(along[shown], "<f8"),
        "shares": {
            weight: _packed(np.rint(65535 * np.nan_to_num(shares.values[shown])), "<u2")
            for weight in WEIGHTS
            for shares in [trend[f"{weight}_fraction"]]
        },
        "frames": [] if objects is None or np.isnat(zero) else _frames(objects, zero),
    }


def _frames(objects: xr.Dataset, zero: np.datetime64) -> list[tuple[float, str]]:
    """Small copies of some frames, each with its time on the trend."""
    from chordwise.imaging.frames.folder import load_frame

    time_s, pictures = (objects["time"].values - zero) / SECOND, []
    # Those that show an object could be read.
    readable = np.unique(objects["frame_index"].values)
    for index in _spread(readable[np.argsort(time_s[readable], kind="stable")], MOST_FRAMES):
        path = Path(objects.attrs["folder"], str(objects["image"].values[index]))
        pixels = load_frame(path, int(objects["page"].values[index]))
        picture = Image.fromarray(pixels.astype(np.float32))
        picture.thumbnail((FRAME_PX, FRAME_PX), Image.Resampling.BOX)
        grey = np.nan_to_num(np.asarray(picture))
        if pixels.dtype != np.uint8:
            grey = 255 * (grey - grey.min()) / (np.ptp(grey) or 1)
        content = io.BytesIO()
        Image.fromarray(grey.round().astype(np.uint8)).save(content, "JPEG", quality=60)
        pictures.append((float(time_s[index]), base64.b64encode(content.getvalue()).decode()))
    return pictures


def _spread(indices: Ints, most: int) -> Ints:
    places = np.linspace(0, len(indices) - 1, min(most, len(indices)))
    return indices[places.round().astype(int)]


def _packed(values: ArrayLike, kind: str = "<f4") -> str:
    return base64.b64encode(np.asarray(values).astype(kind).tobytes()).decode()
