"""The Python API, for notebooks. `settings` takes what config.yaml does, as nested dicts."""

from collections.abc import Mapping
from os import PathLike
from pathlib import Path
from typing import Any, Literal

import xarray as xr

from chordwise.campaign.config import checked_settings
from chordwise.campaign.in_memory import estimate_sizes, estimate_trend, measure_folder
from chordwise.campaign.settings import Settings
from chordwise.campaign.store import open_stage
from chordwise.core.errors import InputError
from chordwise.readers.chords import cld as cld_reader

Orientation = Literal["flat", "random"]


def read_cld(path: str | PathLike[str], *, settings: Mapping[str, Any] | None = None) -> xr.Dataset:
    """A chord length export, as `counts(scan, channel)`."""
    return cld_reader.read_cld(Path(path), _checked(settings).reading)


def measure_frames(
    folder: str | PathLike[str], pixel_size_um: float, *, settings: Mapping[str, Any] | None = None
) -> xr.Dataset:
    """The accepted objects in a folder of frames: `length_um`, `width_um` and more, by object."""
    return measure_folder(Path(folder), pixel_size_um, _checked(settings))


def invert(
    cld: xr.Dataset,
    shapes: xr.Dataset | None = None,
    *,
    aspect_ratio: float | None = None,
    orientation: Orientation = "flat",
    method: Literal["bayes", "method1", "method2"] = "bayes",
    settings: Mapping[str, Any] | None = None,
) -> xr.Dataset:
    """One size distribution from all the scans. The shape comes from `shapes` or `aspect_ratio`."""
    _check_inputs(cld, shapes, aspect_ratio, orientation)
    if method not in ("bayes", "method1", "method2"):
        raise InputError("method", f"{method!r} is unknown", "Use bayes, method1 or method2")
    if method == "method2" and shapes is None:
        raise InputError("method", "method2 needs shapes", "Pass those from measure_frames")
    tumbling = orientation == "random"
    return estimate_sizes(method, cld, shapes, aspect_ratio, _checked(settings), tumbling)


def invert_series(
    cld: xr.Dataset,
    shapes: xr.Dataset | None = None,
    *,
    aspect_ratio: float | None = None,
    orientation: Orientation = "flat",
    settings: Mapping[str, Any] | None = None,
) -> xr.Dataset:
    """A size distribution with intervals for each scan, by the bayes method."""
    _check_inputs(cld, shapes, aspect_ratio, orientation)
    return estimate_trend(cld, shapes, aspect_ratio, _checked(settings), orientation == "random")


def open_result(campaign: str | PathLike[str], sample: str, name: str = "bayes") -> xr.Dataset:
    """A stored result, by its method's name, or "trend" for a series. The file is closed again."""
    folder = Path(campaign, "results", sample)
    if not (folder / f"{name}.nc").is_file():
        others = ", ".join(sorted(path.stem for path in folder.glob("[!.]*.nc")))
        remedy = f"This sample has: {others}" if others else "Check the name, and run the campaign"
        raise InputError(folder, f"there is no result called {name}", remedy)
    return open_stage(folder / f"{name}.nc")


def _checked(settings: Mapping[str, Any] | None) -> Settings:
    return checked_settings(settings or {}, "settings")


def _check_inputs(
    cld: xr.Dataset, shapes: xr.Dataset | None, aspect_ratio: float | None, orientation: str
) -> None:
    if (
        not isinstance(cld, xr.Dataset)
        or "counts" not in cld
        or cld["counts"].dims != ("scan", "channel")
    ):
        remedy = "Pass what read_cld returns; pick scans with a list, as in cld.isel(scan=[3])"
        raise InputError("cld", "it has no counts by scan and channel", remedy)
    if not (cld["counts"] >= 0).all() or not cld["counts"].any():
        raise InputError("cld", "its counts are all zero, negative or missing", "Pick other scans")
    if aspect_ratio is not None and (shapes is not None or not 0 < aspect_ratio <= 1):
        remedy = "Give width / length, above 0 and at most 1, and only when there are no shapes"
        raise InputError("aspect_ratio", f"{aspect_ratio} cannot be used", remedy)
    if orientation not in ("flat", "random"):
        raise InputError("orientation", f"{orientation!r} is unknown", "Use flat or random")
