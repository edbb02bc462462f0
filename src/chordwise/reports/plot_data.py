"""What the report's interactive plots draw, packed small. templates/plots.js unpacks it."""

import base64
import io
import json
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np
import xarray as xr
from numpy.typing import ArrayLike
from PIL import Image

from chordwise.core.arrays import Floats, Ints
from chordwise.core.atomic import write_text
from chordwise.core.distribution import bin_edges, has_distribution
from chordwise.core.grids import SIZE_EDGES_UM
from chordwise.process.trends.periods import SECOND, RunClock
from chordwise.reports.other_measures import WEIGHTS, other_measures, shape_cases
from chordwise.reports.tables import event_rows

PLOT_DATA = "plots.json"
CURVES = (
    *("dv10_um", "dv50_um", "dv90_um", "dn50_um", "dv50_low_um", "dv50_high_um"),
    *("dn50_low_um", "dn50_high_um", "aspect_ratio", "counts", "chord_mean_sq_um"),
    *("growth_length_um_s", "growth_length_low_um_s", "growth_length_high_um_s", "temperature_c"),
    *("growth_width_um_s", "mean_length_um", "mean_width_um"),
)
MOST_DISTRIBUTIONS, MOST_FRAMES, FRAME_PX = 1000, 48, 360
MEASURES = {"length": "", "width": "width_", "equivalent": "equivalent_"}


def write_plot_data(
    folder: Path,
    results: Sequence[xr.Dataset],
    trend: xr.Dataset | None = None,
    objects: xr.Dataset | None = None,
    prior: xr.Dataset | None = None,
) -> None:
    """For one sample, whose recommended result comes first."""
    data = {}
    if has_distribution(results[0]):
        data["distributions"] = distribution_data(results[0], prior)
    if trend is not None:
        if prior is not None:
            final = next((r for r in results if r.attrs["method"] == "bayes"), results[0])
            cases = shape_cases(trend, trend["used"].values, prior, final)
            trend = trend.assign(shape_case=("scan", cases))
        data["trends"] = trend_data(trend, objects, prior)
    write_text(folder / PLOT_DATA, json.dumps(data))


def distribution_data(result: xr.Dataset, prior: xr.Dataset | None = None) -> dict[str, Any]:
    """Shares by measure and weight. A sphere's diameter is all three measures.

    A result that has only lengths takes its shapes from the last case of `prior`.
    """
    spheres = result.attrs["size_basis"] == "sphere_diameter"
    names = {
        f"{measure} {weight}": f"{'' if spheres else prefix}{weight}_fraction"
        for measure, prefix in MEASURES.items()
        for weight in WEIGHTS
    }
    own = {key: result[name].values[None] for key, name in names.items() if name in result}
    shares = _packed_shares(bin_edges(result), own)
    if prior is not None and len(own) < len(names):
        last = prior.sizes["case"] - 1 if "case_time" in prior else 0
        others = other_measures(result, prior, np.array([last]))
        shares = _packed_shares(SIZE_EDGES_UM, others) | shares
    return {"spheres": spheres, "shares": shares}


def trend_data(
    trend: xr.Dataset, objects: xr.Dataset | None = None, prior: xr.Dataset | None = None
) -> dict[str, Any]:
    """Every scan's figures, and distributions and frames at times that are spread evenly.

    With a `prior`, the trend needs each scan's `shape_case`.
    """
    timed = not np.isnan(trend["time_s"]).any()
    events, trend = event_rows(trend), trend.sortby("time_s") if timed else trend
    zero = RunClock.of("", trend["time"].values, trend["time_s"].values).zero
    along = trend["time_s" if timed else "scan"].values
    flags, flag_of_scan = np.unique(trend["scan_warning"].values.astype(str), return_inverse=True)
    shown = _spread(np.flatnonzero(np.isfinite(trend["dv50_um"].values)), MOST_DISTRIBUTIONS)
    picked = trend.isel(scan=shown)
    lengths = {f"length {weight}": picked[f"{weight}_fraction"].values for weight in WEIGHTS}
    shares = _packed_shares(bin_edges(trend), lengths)
    if prior is not None:
        others = other_measures(picked, prior, picked["shape_case"].values)
        shares |= _packed_shares(SIZE_EDGES_UM, others)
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
        "shares_at": _packed(along[shown], "<f8"),
        "shares": shares,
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


def _packed_shares(edges_um: Floats, tables: dict[str, Floats]) -> dict[str, tuple[str, str]]:
    """For each table (row, bin), the edges of the bins that hold anything, and their shares."""
    packed = {}
    for key, shares in tables.items():
        steps = np.rint(65535 * np.nan_to_num(shares))
        held = np.asarray(steps.any(axis=0))
        first, end = max(held.argmax() - 1, 0), len(held) - held[::-1].argmax() + 1
        packed[key] = _packed(edges_um[first : end + 1]), _packed(steps[:, first:end], "<u2")
    return packed


def _packed(values: ArrayLike, kind: str = "<f4") -> str:
    return base64.b64encode(np.asarray(values).astype(kind).tobytes()).decode()
