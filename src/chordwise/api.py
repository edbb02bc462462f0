"""The Python API, for notebooks. `settings` takes what config.yaml does, as nested dicts."""

from collections.abc import Iterable, Mapping
from os import PathLike
from pathlib import Path
from typing import Any, Literal

import xarray as xr

from chordwise.campaign.calibrations import checked_calibration, stored_calibration
from chordwise.campaign.config import checked_settings
from chordwise.campaign.in_memory import (
    calibrate_on_frames,
    estimate_sizes,
    estimate_trend,
    measure_folder,
)
from chordwise.campaign.settings import Settings
from chordwise.campaign.store import open_stage, write_stage
from chordwise.core.errors import InputError
from chordwise.readers.chords import cld as cld_reader
from chordwise.shape.settings import TUMBLING

Orientation = Literal["auto", "flat", "random"]


def read_cld(path: str | PathLike[str], *, settings: Mapping[str, Any] | None = None) -> xr.Dataset:
    """Read a chord length export.

    Parameters
    ----------
    path : str or path
        An iC FBRM or Blaze export, or a plain table.
    settings : mapping, optional
        Keys of config.yaml as nested dicts, such as ``{"probe": {"split_share": 0}}``.

    Returns
    -------
    xarray.Dataset
        Unweighted `counts(scan, channel)`, with the channels' edges in um and the scans' times.
    """
    return cld_reader.read_cld(Path(path), _checked(settings).reading)


def measure_frames(
    folder: str | PathLike[str],
    pixel_size_um: float | None = None,
    *,
    settings: Mapping[str, Any] | None = None,
) -> xr.Dataset:
    """Find and measure the particles in a folder of frames, or in a video.

    Parameters
    ----------
    folder : str or path
        The frames of one sample: a folder with its subfolders, or one video or TIFF stack.
    pixel_size_um : float, optional
        The width of one pixel, in um. ImageJ and OME TIFFs may state their own.
    settings : mapping, optional
        Keys of config.yaml as nested dicts, such as ``{"probe": {"split_share": 0}}``.

    Returns
    -------
    xarray.Dataset
        `length_um`, `width_um` and the other columns of particles.csv, for each accepted object.
    """
    return measure_folder(Path(folder), pixel_size_um, _checked(settings))


def invert(
    cld: xr.Dataset,
    shapes: xr.Dataset | None = None,
    *,
    aspect_ratio: float | None = None,
    orientation: Orientation = "auto",
    method: Literal["bayes", "method1", "method2"] = "bayes",
    settings: Mapping[str, Any] | None = None,
    calibration: xr.Dataset | str | PathLike[str] | None = None,
) -> xr.Dataset:
    """One size distribution from all the scans.

    Parameters
    ----------
    cld : xarray.Dataset
        `counts(scan, channel)`, as `read_cld` returns it.
    shapes : xarray.Dataset, optional
        Measured objects, as `measure_frames` returns them.
    aspect_ratio : float, optional
        Width / length, for when there are no `shapes`.
    orientation : {"auto", "flat", "random"}
        Whether long axes lie in the window's plane, or tumble. "auto" asks the silhouettes.
    method : {"bayes", "method1", "method2"}
        The recommended estimator, or a published one.
    settings : mapping, optional
        Keys of config.yaml as nested dicts, such as ``{"probe": {"split_share": 0}}``.
    calibration : xarray.Dataset, str or path, optional
        From `calibrate`, or a campaign's calibration.nc. It also lends its shape if none is given.

    Returns
    -------
    xarray.Dataset
        Shares by number and by volume against length in um, and percentiles such as `dv50_um`.
        `bayes` adds 95 % limits. Read ``attrs["warnings"]``.

    Notes
    -----
    `bayes` is a penalised composite link model (Eilers 2007). Methods 1 and 2 are those of Agimelen
    et al. 2016.
    """
    _check_inputs(cld, shapes, aspect_ratio, orientation)
    if method not in ("bayes", "method1", "method2"):
        raise InputError("method", f"{method!r} is unknown", "Use bayes, method1 or method2")
    if method == "method2" and shapes is None:
        raise InputError("method", "method2 needs shapes", "Pass those from measure_frames")
    known = _checked(settings), TUMBLING[orientation], _opened(calibration)
    return estimate_sizes(method, cld, shapes, aspect_ratio, *known)


def invert_series(
    cld: xr.Dataset,
    shapes: xr.Dataset | None = None,
    *,
    aspect_ratio: float | None = None,
    orientation: Orientation = "auto",
    settings: Mapping[str, Any] | None = None,
    calibration: xr.Dataset | str | PathLike[str] | None = None,
) -> xr.Dataset:
    """A size distribution with intervals for each scan, by the bayes method.

    Parameters
    ----------
    cld : xarray.Dataset
        `counts(scan, channel)`, as `read_cld` returns it.
    shapes : xarray.Dataset, optional
        Measured objects, as `measure_frames` returns them.
    aspect_ratio : float, optional
        Width / length, for when there are no `shapes`.
    orientation : {"auto", "flat", "random"}
        Whether long axes lie in the window's plane, or tumble. "auto" asks the silhouettes.
    settings : mapping, optional
        Keys of config.yaml as nested dicts, such as ``{"probe": {"split_share": 0}}``.
    calibration : xarray.Dataset, str or path, optional
        From `calibrate`, or a campaign's calibration.nc. It also lends its shape if none is given.

    Returns
    -------
    xarray.Dataset
        The columns of trend.csv along `scan` (sizes in um, growth in um/s), and each scan's
        distribution.
    """
    _check_inputs(cld, shapes, aspect_ratio, orientation)
    known = _checked(settings), TUMBLING[orientation], _opened(calibration)
    return estimate_trend(cld, shapes, aspect_ratio, *known)


def calibrate(
    samples: Iterable[tuple[xr.Dataset, xr.Dataset]],
    *,
    orientation: Orientation = "auto",
    save_to: str | PathLike[str] | None = None,
    settings: Mapping[str, Any] | None = None,
) -> xr.Dataset:
    """Learn how a probe responds to one material, for use on chords that come without frames.

    Parameters
    ----------
    samples : iterable of (xarray.Dataset, xarray.Dataset)
        The chords and the shapes of each steady sample. Two sizes are better than one.
    orientation : {"auto", "flat", "random"}
        Whether long axes lie in the window's plane, or tumble. "auto" asks the silhouettes.
    save_to : str or path, optional
        A netCDF file to write, for `probe.calibration` or ``chordwise invert --calibration``.
    settings : mapping, optional
        Keys of config.yaml as nested dicts.

    Returns
    -------
    xarray.Dataset
        The response with its errors, `calibrated_dv50_um`, and the material's shape.
    """
    pairs = list(samples)
    if not pairs or any(not isinstance(pair, tuple | list) or len(pair) != 2 for pair in pairs):
        raise InputError("samples", "they are not pairs", "Pass [(cld, shapes), ...]")
    for cld, shapes in pairs:
        _check_inputs(cld, shapes, None, orientation)
    calibration = calibrate_on_frames(pairs, _checked(settings), TUMBLING[orientation])
    if "response_mean" not in calibration:
        cause = "the frames of none of them agree with their chords"
        raise InputError("samples", cause, "Check the pixel size, and that both saw one slurry")
    if save_to is not None:
        write_stage(calibration, Path(save_to))
    return calibration


def open_result(campaign: str | PathLike[str], sample: str, name: str = "bayes") -> xr.Dataset:
    """Load a stored result. The file is closed again.

    Parameters
    ----------
    campaign : str or path
        The campaign's folder.
    sample : str
        A name from its sample sheet.
    name : str
        A method, or "trend" for a series.

    Returns
    -------
    xarray.Dataset
        The whole result, with units on each variable.
    """
    folder = Path(campaign, "results", sample)
    if not (folder / f"{name}.nc").is_file():
        others = ", ".join(sorted(path.stem for path in folder.glob("[!.]*.nc")))
        remedy = f"This sample has: {others}" if others else "Check the name, and run the campaign"
        raise InputError(folder, f"there is no result called {name}", remedy)
    return open_stage(folder / f"{name}.nc")


def _opened(calibration: xr.Dataset | str | PathLike[str] | None) -> xr.Dataset | None:
    if isinstance(calibration, xr.Dataset):
        return checked_calibration(calibration, "calibration")
    return None if calibration is None else stored_calibration(Path(calibration))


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
    if orientation not in TUMBLING:
        raise InputError("orientation", f"{orientation!r} is unknown", "Use auto, flat or random")
