"""The chord distribution that a single size result is fitted to, and the record of that fit."""

import numpy as np
import xarray as xr

from chordwise.chords.screening import CLEAR
from chordwise.chords.signals import count_and_sizes, time_order
from chordwise.chords.steadiness import scans_before_dissolving, steady_scans
from chordwise.core.arrays import Floats, Ints, labelled, relative_misfit
from chordwise.core.caveats import with_warnings

POOR_FIT_ERROR = 0.1


def headline_scans(cld: xr.Dataset) -> Ints:
    """A series' last steady stretch of scans with chords, in order of time."""
    scans = _up_to_the_end(cld)
    signals = count_and_sizes(cld["counts"].values[scans], cld["chord_um"].values)
    return scans[-steady_scans(signals) :]


def last_scan(cld: xr.Dataset) -> int:
    """The last of the headline's scans. Needles can lengthen while their chords stay the same."""
    return int(_up_to_the_end(cld)[-1])


def representative_cld(cld: xr.Dataset, series: bool) -> xr.Dataset:
    """Counts per channel: the mean of repeated scans, or of a series' last steady stretch."""
    counts, messages = cld["counts"].values, []
    if series:
        scans = headline_scans(cld)
        counts, messages = counts[scans], [_covered(cld, scans)]
    single = cld.drop_dims("scan").assign(
        counts=labelled("channel", counts.mean(axis=0), "1", "chords per scan")
    )
    return with_warnings(single, messages)


def _up_to_the_end(cld: xr.Dataset) -> Ints:
    order, totals = time_order(cld), cld["counts"].values.sum(axis=1)
    scans = order[totals[order] > 0]
    return scans[: scans_before_dissolving(totals[scans])] if _ends_clear(cld) else scans


def _ends_clear(cld: xr.Dataset) -> bool:
    if "left_out" not in cld:
        return False
    reasons = cld["left_out"].values[time_order(cld)]
    return bool(np.any(reasons[np.flatnonzero(reasons == "")[-1] :][:4] == CLEAR))


def _covered(cld: xr.Dataset, scans: Ints) -> str:
    first, last = (_when(cld, scan) for scan in scans[[0, -1]])
    if len(scans) == 1:
        which = f"those of scan {scans[0] + 1}, at {last}"
    else:
        which = f"the mean of the last {len(scans):,} scans that agree, from {first} to {last}"
    if _ends_clear(cld):
        return f"The run ends in clear solution: the sizes are from before that, and are {which}."
    return f"End of the run: the sizes are {which}."


def _when(cld: xr.Dataset, scan: int) -> str:
    clock, time_s = cld["time"].values[scan], cld["time_s"].values[scan]
    if np.isnan(time_s):
        return f"place {scan + 1} in the file"
    elapsed = f"{round(time_s / 60, 1):g} min"
    return elapsed if np.isnat(clock) else f"{np.datetime_as_string(clock, 's')[11:]} ({elapsed})"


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
