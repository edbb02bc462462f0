"""The objects that stand for one moment of a run."""

import numpy as np
import xarray as xr

from chordwise.core.arrays import Floats, Ints
from chordwise.imaging.measures.descriptor import length_and_aspect_ratio

FEWEST_PER_WINDOW = 200
MOST_WINDOWS = 20


def seconds(times: np.ndarray) -> Floats:
    """Clock times as plain numbers; NaN where there is none."""
    return (times - np.datetime64("2000-01-01")) / np.timedelta64(1, "s")


def clock_warnings(timed: xr.Dataset) -> list[str]:
    message = (
        "Frame times were taken from file times, which copying can change. Put the time in "
        "the file names to be sure."
    )
    return [message] if timed.attrs["time_source"] == "file times" else []


def window_size(objects: int) -> int:
    return max(FEWEST_PER_WINDOW, objects // MOST_WINDOWS)


def nearest_objects(shapes: xr.Dataset, time_s: float) -> Ints:
    """Indices of a window's worth of objects around this time, with whole frames only."""
    distance_s = abs(seconds(shapes["time"].values) - time_s)
    count = min(window_size(len(distance_s)), len(distance_s))
    return np.flatnonzero(distance_s <= np.partition(distance_s, count - 1)[count - 1])


def knot_times(shapes: xr.Dataset) -> np.ndarray:
    """Times from the first object to the last, half a window apart; none if all fit in one."""
    times = np.sort(shapes["time"].values)
    if len(times) <= FEWEST_PER_WINDOW / 2 or times[0] == times[-1]:
        return times[:0]
    count = max(2, round(2 * len(times) / window_size(len(times))) + 1)
    return np.unique(times[np.linspace(0, len(times) - 1, count).astype(int)])


def moved_to(time_s: float, times_s: Floats, values: Floats) -> tuple[Floats, float]:
    """Values carried along their linear trend to this time, and the variance that this adds.

    Without it, the first and last windows would lag behind the run.
    """
    offset_s = times_s - times_s.mean()
    if len(values) < 3 or not offset_s.any():
        return values, 0.0
    slope = offset_s @ values / (offset_s @ offset_s)
    variance = np.var(values - slope * offset_s, ddof=2) / (offset_s @ offset_s)
    # A trend no larger than its own error is not followed.
    slope *= max(0.0, 1 - variance / slope**2) if slope else 0.0
    return values + slope * (time_s - times_s), float(variance * (time_s - times_s.mean()) ** 2)


def latest_objects(shapes: xr.Dataset) -> xr.Dataset:
    """The last window of a run, for the methods that give one result and know nothing of time."""
    if "time" not in shapes:
        return shapes
    latest = shapes.isel(object=nearest_objects(shapes, seconds(shapes["time"].values).max()))
    ratio = length_and_aspect_ratio(latest["radius_um"].values.mean(axis=0))[1]
    return latest.assign(
        mean_descriptor_aspect_ratio=shapes["mean_descriptor_aspect_ratio"].copy(data=ratio)
    )
