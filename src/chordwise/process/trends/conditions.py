"""A process log, lined up with a trend."""

import numpy as np
import xarray as xr

from chordwise.core.arrays import Floats, labelled
from chordwise.core.caveats import warnings_of, with_warnings
from chordwise.core.errors import InputError
from chordwise.process.trends.periods import SECOND, RunClock
from chordwise.readers.tables.timestamps import DAY_S

# Nothing is interpolated across a pause that is longer than both of these.
LONGEST_GAP_S, LONGEST_GAP_ROWS = 600, 20
LONGEST_REACH_S = 60


def log_seconds(
    trend: xr.Dataset, log: xr.Dataset, offset_s: float = 0.0
) -> tuple[Floats, list[str]]:
    """The log's rows on the trend's `time_s`, and what had to be assumed for that."""
    source, rows_s = log.attrs["source"], log["time_s"].values
    clock = RunClock.of(source, trend["time"].values, trend["time_s"].values)
    if np.isnan(clock.first_s):
        cause = "this sample's scans have no times to match it with"
        raise InputError(source, cause, "Export the chords with their times")
    if not np.isnat(clock.zero) and not np.isnat(log["time"].values).any():
        return (log["time"].values - clock.zero) / SECOND + offset_s, []
    if not np.isnat(clock.zero) and "first_clock_s" in log.attrs:
        midnight_s = (clock.zero.astype("datetime64[D]") - clock.zero) / SECOND
        rows_s = rows_s - rows_s[0] + log.attrs["first_clock_s"] + midnight_s + offset_s
        days = np.round((clock.first_s + clock.last_s - rows_s[0] - rows_s[-1]) / (2 * DAY_S))
        message = (
            f"Log matched by time of day: {source} has no dates, or they can be read two ways, so "
            "it was taken to be from the day of the run."
        )
        return rows_s + days * DAY_S, [message]
    message = (
        f"Clocks were not matched: time 0 of {source} was taken as the first scan. If the log "
        "was started at another time, set log.clock_offset_s."
    )
    return rows_s + clock.first_s + offset_s, [] if offset_s else [message]


def with_conditions(trend: xr.Dataset, log: xr.Dataset, offset_s: float = 0.0) -> xr.Dataset:
    """The trend with the log's readings at each of its times. Beyond the log they are NaN."""
    rows_s, messages = log_seconds(trend, log, offset_s)
    time_s, source = trend["time_s"].values, log.attrs["source"]
    temperature_c = _read_at(time_s, rows_s, log["temperature_c"].values)
    used = trend["used"].values
    if not (covered := np.isfinite(temperature_c[used])).all():
        how = "Log covers part of the run" if covered.any() else "Log misses the run"
        messages.append(
            f"{how}: {np.sum(~covered):,} of {len(covered):,} used scans have no temperature. "
            f"{source} goes from {rows_s[0] / 60:,.0f} to {rows_s[-1] / 60:,.0f} min of the run. "
            "Check that it is this run's log, and set log.clock_offset_s if its clock differs."
        )
    trend = trend.assign(temperature_c=labelled("scan", temperature_c, "degC", "of the slurry"))
    if "logged" in log:
        values = np.column_stack([_read_at(time_s, rows_s, v) for v in log["logged"].values.T])
        trend["logged"] = ("scan", "log_column"), values, log["logged"].attrs
        trend["log_column"] = log["log_column"].variable
    trend = trend.assign_attrs(temperature_column=log.attrs["temperature_column"])
    return with_warnings(trend, [*warnings_of(log), *messages])


def _read_at(time_s: Floats, rows_s: Floats, values: Floats) -> Floats:
    rows_s, values = rows_s[np.isfinite(values)], values[np.isfinite(values)]
    if len(values) < 2:
        return np.full(len(time_s), np.nan)
    step_s = np.median(np.diff(rows_s))
    after = rows_s.searchsorted(time_s).clip(1, len(rows_s) - 1)
    since_s, until_s = time_s - rows_s[after - 1], rows_s[after] - time_s
    bridged = since_s + until_s <= max(LONGEST_GAP_S, LONGEST_GAP_ROWS * step_s)
    near = np.minimum(abs(since_s), abs(until_s)) <= min(step_s, LONGEST_REACH_S)
    known = near | (bridged & (since_s >= 0) & (until_s >= 0))
    return np.where(known, np.interp(time_s, rows_s, values), np.nan)
