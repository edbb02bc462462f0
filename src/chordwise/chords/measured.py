"""The chord distribution that a single size result is fitted to, and the record of that fit."""

import numpy as np
import xarray as xr

from chordwise.core.arrays import Floats, labelled, relative_misfit
from chordwise.core.caveats import with_warnings

POOR_FIT_ERROR = 0.1


def last_scan(cld: xr.Dataset) -> int:
    """The latest scan that has chords. Some exports list the newest first."""
    order = _in_time_order(cld)
    return int(order[np.flatnonzero(cld["counts"].values.sum(axis=1)[order])[-1]])


def _in_time_order(cld: xr.Dataset) -> np.ndarray:
    time_s = cld["time_s"].values
    return np.arange(len(time_s)) if np.isnan(time_s).any() else np.argsort(time_s, kind="stable")


def representative_cld(cld: xr.Dataset, series: bool) -> xr.Dataset:
    """Counts per channel: the mean of repeated scans, or a series' last scan that has chords."""
    counts, messages = cld["counts"].values, []
    if series:
        last = last_scan(cld)
        if last != _in_time_order(cld)[-1]:
            messages = [f"The run ends with empty scans: this result is for scan {last + 1}."]
        counts = counts[last : last + 1]
    single = cld.drop_dims("scan").assign(
        counts=labelled("channel", counts.mean(axis=0), "1", "chords per scan")
    )
    return with_warnings(single, messages)


def with_cld_fit(result: xr.Dataset, measured: xr.Dataset, fitted_counts: Floats) -> xr.Dataset:
    """The result with the measured and fitted chords, and their relative L2 distance."""
    counts = measured["counts"].values
    error = relative_misfit(fitted_counts, counts)
    return result.assign_coords(measured["counts"].coords).assign(
        measured_counts=labelled("channel", counts, "1", "measured chords per scan"),
        fitted_counts=labelled("channel", fitted_counts, "1", "fitted chords per scan"),
        fit_error=labelled((), error, "1", "L2 norm of the residual / L2 norm of the data"),
    )


def poor_fit_warning(error: float) -> str:
    return (
        f"Poor fit: the model misses the measured chords by {error:.0%}. Do not rely on these "
        "sizes; check the shape, and the probe for fouling or bubbles."
    )
