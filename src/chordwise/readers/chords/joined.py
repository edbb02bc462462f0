"""A run that was exported in several files."""

from collections.abc import Sequence
from pathlib import Path

import numpy as np
import xarray as xr

from chordwise.core.caveats import warnings_of, with_warnings
from chordwise.core.distribution import bin_edges
from chordwise.core.errors import InputError
from chordwise.readers.chords.cld import read_cld
from chordwise.readers.settings import ReadingSettings

LONGEST_PAUSE = np.timedelta64(12, "h")


def read_exports(paths: Sequence[Path], settings: ReadingSettings, series: bool) -> xr.Dataset:
    """The scans of all these files by their clock times. One that is in two files counts once."""
    if set(str(paths[0])) & set("*?") and not paths[0].exists():
        remedy = "Check the folder and the pattern, in which * stands for any characters"
        raise InputError(paths[0], "no file matches this pattern", remedy)
    parts = [read_cld(path, settings) for path in paths]
    if len(parts) == 1:
        return parts[0]
    for part in parts[1:]:
        _check_channels(parts[0], part)
    source = f"{paths[0]} and {len(paths) - 1} more"
    untimed = [part for part in parts if np.isnat(part["time"].values).any()]
    if untimed and series:
        cause = "its scans have no dates and clock times, so it cannot be joined to the other files"
        remedy = "Export it with both, and set reading.date_order if its dates can be read two ways"
        raise InputError(untimed[0].attrs["source"], cause, remedy)
    if untimed:
        joined, messages = _stacked(parts), list[str]()
        time_s = np.full(joined.sizes["scan"], np.nan)
    else:
        joined, messages = _by_time(sorted(parts, key=lambda part: part["time"].values.min()))
        time_s = (joined["time"].values - joined["time"].values[0]) / np.timedelta64(1, "s")
    joined = joined.assign_coords(time_s=joined["time_s"].copy(data=time_s).variable)
    return with_warnings(joined.assign_attrs(source=source), [*warnings_of(*parts), *messages])


def _check_channels(first: xr.Dataset, other: xr.Dataset) -> None:
    ours, theirs = bin_edges(first, "chord"), bin_edges(other, "chord")
    if len(ours) != len(theirs) or not np.allclose(ours, theirs, rtol=2e-3):
        what = "channels"
    elif first.attrs["weighting_in_file"] != other.attrs["weighting_in_file"]:
        what = "weights"
    else:
        return
    cause = f"its {what} differ from those of {first.attrs['source']}"
    raise InputError(other.attrs["source"], cause, "Export both alike, or narrow the pattern")


def _stacked(parts: Sequence[xr.Dataset]) -> xr.Dataset:
    return xr.concat(parts, "scan", "minimal", "minimal", "override", join="override")


def _by_time(parts: list[xr.Dataset]) -> tuple[xr.Dataset, list[str]]:
    stacked, messages = _stacked(parts), []
    times, totals = stacked["time"].values, stacked["counts"].values.sum(axis=1)
    file = np.repeat(np.arange(len(parts)), [part.sizes["scan"] for part in parts])
    _, firsts, which = np.unique(times, return_index=True, return_inverse=True)
    twin = firsts[which]
    repeated = file != file[twin]
    for index, part in enumerate(parts[1:], 1):
        name, own, latest = part.attrs["source"], file == index, times[file < index].max()
        differs = repeated & ~np.isclose(totals, totals[twin], rtol=0.01)
        if odd := np.sum(own & (differs | (~repeated & (times < latest)))):
            messages.append(
                f"Files disagree: {odd:,} scans of {name} fall in the time of an earlier file, but "
                "are not that file's scans. Check that the pattern matches one run of one probe."
            )
        if (pause := times[own].min() - latest) > LONGEST_PAUSE:
            messages.append(
                f"Files far apart: {name} starts {pause / np.timedelta64(1, 'h'):,.0f} h after the "
                "file before it. Check that the pattern matches one run, and reading.date_order."
            )
    kept = np.flatnonzero(~repeated)
    return stacked.isel(scan=kept[np.argsort(times[kept], kind="stable")]), messages
