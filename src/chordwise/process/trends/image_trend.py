"""Sizes through a run that has frames and no chords."""

import numpy as np
import xarray as xr

from chordwise.core.arrays import Floats, Ints, labelled
from chordwise.core.caveats import warnings_of, with_warnings
from chordwise.process.trends.growth import SIDES, growth_rate, rate_variables
from chordwise.shape.image_sizes import size_edges_um, sizes_from_images
from chordwise.shape.time_windows import clock_warnings, knot_times, nearest_objects, seconds

GROWTH_WINDOW_ROWS = 7
RESAMPLES = 100


def follow_frames(shapes: xr.Dataset) -> xr.Dataset:
    """One row for each window of objects, dated by their mean time so that it does not lag."""
    times_s, edges_um = seconds(shapes["time"].values), size_edges_um(shapes)
    knots_s = np.union1d(seconds(knot_times(shapes)), [times_s.max()])
    windows = {times_s[w].mean(): w for w in (nearest_objects(shapes, knot) for knot in knots_s)}
    rows = [_row(shapes.isel(object=window), edges_um) for window in windows.values()]
    start = shapes["frame_time"].values.min()
    time_s = np.array(list(windows)) - seconds(start)
    trend = xr.concat(rows, "scan").assign_coords(
        scan=labelled("scan", np.arange(1, len(rows) + 1), "1", "window of objects"),
        time=("scan", start + (1e9 * time_s).astype("timedelta64[ns]"), {"long_name": "mean time"}),
        time_s=labelled("scan", time_s, "s", "time since the first frame"),
    )
    first, last = windows[min(windows)], windows[max(windows)]
    # Windows that share objects differ by a few frames only, and a slope through them is noise.
    apart = not np.intersect1d(first, last).size
    trend["used"] = labelled("scan", np.ones(len(rows), bool), "1", "whether it feeds the results")
    doubtful_clock = clock_warnings(shapes)
    messages = [*warnings_of(*rows), *doubtful_clock, *_early_end_warnings(shapes, last)]
    flags = ["too few objects for growth"] * (not apart) + ["file times"] * len(doubtful_clock)
    row_flags = [list(flags) for _ in rows]
    for side in SIDES:
        rate = noise_um_s = np.full(len(rows), np.nan)
        if apart:
            rate = growth_rate(time_s, trend[f"mean_{side}_um"].values, GROWTH_WINDOW_ROWS)
            noise_um_s = _growth_noise_um_s(shapes, side, time_s, list(windows.values()))
        trend = trend.assign(rate_variables(side, rate, rate - noise_um_s, rate + noise_um_s))
        unclear = abs(rate) < noise_um_s
        for row in np.flatnonzero(unclear):
            row_flags[row].append(f"{side} growth within noise")
        if unclear.mean() > 0.5:
            messages.append(
                f"Most growth rates of the {side} cannot be told from zero: chance alone gives "
                f"up to about {60 * np.median(noise_um_s):.3g} um/min with this many objects."
            )
    trend["scan_warning"] = labelled(
        "scan", [" | ".join(found) for found in row_flags], "1", "what is amiss with the row"
    )
    if len(rows) == 1:
        messages.append(
            "There is no trend: the objects are too few, or their frames all have the same time."
        )
    elif not apart:
        messages.append(
            "The objects are too few for growth rates: the trend's first and last points rest "
            "partly on the same ones. Add more frames."
        )
    return with_warnings(trend.assign_attrs(time_source=shapes.attrs["time_source"]), messages)


def _growth_noise_um_s(
    shapes: xr.Dataset, side: str, time_s: Floats, windows: list[Ints]
) -> Floats:
    """Twice the standard error of each row's rate. Resampling objects allows for the overlaps."""
    size_um, rng, rates = shapes[f"{side}_um"].values, np.random.default_rng(0), []
    for _ in range(RESAMPLES):
        weight = shapes["edge_weight"].values * rng.exponential(size=len(size_um))
        means_um = np.array([np.average(size_um[w], weights=weight[w]) for w in windows])
        rates.append(growth_rate(time_s, means_um, GROWTH_WINDOW_ROWS))
    return 2 * np.std(rates, axis=0)


def _early_end_warnings(shapes: xr.Dataset, last_window: Ints) -> list[str]:
    """Warn if the empty frames at the end outnumber those of the last window."""
    frame_times, times = shapes["frame_time"].values, shapes["time"].values[last_window]
    empty = np.count_nonzero(frame_times > times.max())
    if empty <= np.count_nonzero(frame_times >= times.min()) - empty:
        return []
    return [
        f"No object was accepted in the last {empty} frames, so the trend and the sample's sizes "
        "are from before them. Look whether the crystals dissolved or the view was lost."
    ]


def _row(objects: xr.Dataset, edges_um: np.ndarray) -> xr.Dataset:
    row = sizes_from_images(objects, edges_um)
    for side in SIDES:
        mean_um = np.average(objects[f"{side}_um"].values, weights=objects["edge_weight"].values)
        row[f"mean_{side}_um"] = labelled((), mean_um, "um", f"mean {side}, by number")
    return row
