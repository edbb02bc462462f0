"""The objects that stand for one moment of a run."""

import numpy as np
import xarray as xr

from chordwise.core.arrays import Floats, Ints
from chordwise.imaging.measures.descriptor import length_and_aspect_ratio

FEWEST_PER_WINDOW = 200
MOST_WINDOWS, FEWEST_WINDOWS = 20, 3
# A trend no larger than its own error is not followed, nor a bend of under two errors.
_DOUBTS = np.array([0, 1, 4])


def seconds(times: np.ndarray) -> Floats:
    """Clock times as plain numbers; NaN where there is none."""
    return (times - np.datetime64("2000-01-01")) / np.timedelta64(1, "s")


def clock_warnings(timed: xr.Dataset) -> list[str]:
    message = (
        "Frame times were taken from file times, which copying can change. Put the time in "
        "the file names to be sure."
    )
    return [message] if timed.attrs["time_source"] == "file times" else []


def window_size(objects: int, fewest: int = FEWEST_PER_WINDOW) -> int:
    return max(fewest, objects // MOST_WINDOWS)


def fewest_for_shape(objects: int) -> int:
    """A shape needs fewer objects than a size, and lags if one window spans most of the run."""
    return int(np.clip(objects // FEWEST_WINDOWS, FEWEST_PER_WINDOW // 2, FEWEST_PER_WINDOW))


def nearest_objects(shapes: xr.Dataset, time_s: float, fewest: int = FEWEST_PER_WINDOW) -> Ints:
    """Indices of a window's worth of objects around this time, with whole frames only."""
    distance_s = abs(seconds(shapes["time"].values) - time_s)
    count = min(window_size(len(distance_s), fewest), len(distance_s))
    return np.flatnonzero(distance_s <= np.partition(distance_s, count - 1)[count - 1])


def knot_times(shapes: xr.Dataset, fewest: int = FEWEST_PER_WINDOW) -> np.ndarray:
    """Times from the first object to the last, half a window apart; none if all fit in one."""
    times = np.sort(shapes["time"].values)
    if len(times) <= FEWEST_PER_WINDOW / 2 or times[0] == times[-1]:
        return times[:0]
    count = max(2, round(2 * len(times) / window_size(len(times), fewest)) + 1)
    return np.unique(times[np.linspace(0, len(times) - 1, count).astype(int)])


def moved_to(time_s: float, times_s: Floats, values: Floats) -> tuple[Floats, float]:
    """Values carried along their trend to this time, and the variance that this adds.

    Without it, the first and last windows would lag behind the run.
    """
    terms = min(len(np.unique(times_s)), len(values) - 1, 3)
    if terms < 2:
        return values, 0.0
    # A level, a slope and a bend, made independent of each other.
    curves, scale = np.linalg.qr(np.vander((times_s - time_s) / np.ptp(times_s), terms, True))
    amounts, at_the_time = values @ curves, np.linalg.inv(scale)[0]
    variance = np.var(values - curves @ amounts, ddof=terms)
    followed = (1 - _DOUBTS[:terms] * variance / (amounts**2 + 1e-300)).clip(0)
    added = variance * at_the_time[1:] ** 2 @ [1, *followed[2:]]
    return values + (at_the_time - curves) @ (amounts * followed), float(added)


def latest_objects(shapes: xr.Dataset) -> xr.Dataset:
    """The last window of a run, for the methods that give one result and know nothing of time."""
    if "time" not in shapes:
        return shapes
    latest = shapes.isel(object=nearest_objects(shapes, seconds(shapes["time"].values).max()))
    ratio = length_and_aspect_ratio(latest["radius_um"].values.mean(axis=0))[1]
    return latest.assign(
        mean_descriptor_aspect_ratio=shapes["mean_descriptor_aspect_ratio"].copy(data=ratio)
    )
