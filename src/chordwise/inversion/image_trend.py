"""Sizes through a run that has frames and no chords."""

import numpy as np
import xarray as xr

from chordwise.arrays import labelled
from chordwise.caveats import warnings_of, with_warnings
from chordwise.inversion.growth import growth_rates
from chordwise.inversion.images import size_edges_um, sizes_from_images
from chordwise.priors.time_windows import clock_warnings, knot_times, nearest_objects, seconds

GROWTH_WINDOW_ROWS = 7


def follow_frames(shapes: xr.Dataset, tumbling: bool = False) -> xr.Dataset:
    """One row for each window of objects, dated by their mean time so that it does not lag."""
    times_s, edges_um = seconds(shapes["time"].values), size_edges_um(shapes)
    knots_s = np.union1d(seconds(knot_times(shapes)), [times_s.max()])
    windows = {times_s[w].mean(): w for w in (nearest_objects(shapes, knot) for knot in knots_s)}
    rows = [_row(shapes.isel(object=window), tumbling, edges_um) for window in windows.values()]
    start = shapes["frame_time"].values.min()
    time_s = np.array(list(windows)) - seconds(start)
    trend = xr.concat(rows, "scan").assign_coords(
        scan=labelled("scan", np.arange(1, len(rows) + 1), "1", "window of objects"),
        time=("scan", start + (1e9 * time_s).astype("timedelta64[ns]"), {"long_name": "mean time"}),
        time_s=labelled("scan", time_s, "s", "time since the first frame"),
    )
    trend = trend.assign(growth_rates(trend, GROWTH_WINDOW_ROWS))
    messages = [*warnings_of(*rows), *clock_warnings(shapes)]
    if len(rows) == 1:
        messages.append(
            "There is no trend: the objects are too few, or their frames all have the same time."
        )
    return with_warnings(trend.assign_attrs(time_source=shapes.attrs["time_source"]), messages)


def _row(objects: xr.Dataset, tumbling: bool, edges_um: np.ndarray) -> xr.Dataset:
    row = sizes_from_images(objects, tumbling, edges_um)
    for side in ("length", "width"):
        mean_um = np.average(objects[f"{side}_um"].values, weights=objects["edge_weight"].values)
        row[f"mean_{side}_um"] = labelled((), mean_um, "um", f"mean {side}, by number")
    return row
