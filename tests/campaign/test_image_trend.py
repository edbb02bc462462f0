"""What a series of frames says when it cannot support a trend."""

import numpy as np
import xarray as xr

from chordwise.inversion.image_trend import follow_frames
from chordwise.reports.tables import trend_rows
from chordwise.simulation.slurry import Family, Slurry


def steady_trend(shapes_of, rng, frames, empty_frames=0, time_source="file names"):
    slurry = Slurry((Family(100, 0.3, 0.4, 0.1),))
    shapes = xr.concat([shapes_of(slurry, 50, rng, time_s=i) for i in range(frames)], "object")
    times = shapes["time"].values[0] + np.arange(frames + empty_frames) * np.timedelta64(1, "s")
    shapes = shapes.assign(frame_time=("frame", times)).assign_attrs(time_source=time_source)
    return follow_frames(shapes)


def test_windows_that_share_objects_give_no_growth_rate(shapes_of, rng):
    trend = steady_trend(shapes_of, rng, frames=5, time_source="file times")
    assert trend.sizes["scan"] > 1 and trend["growth_length_um_s"].isnull().all()
    assert "too few for growth rates" in trend.attrs["warnings"]
    flags = {row["warnings"] for row in trend_rows(trend)}
    assert flags == {"too few objects for growth | file times"}


def test_a_run_that_ends_on_empty_frames_says_so(shapes_of, rng):
    assert not steady_trend(shapes_of, rng, frames=8, empty_frames=2).attrs["warnings"]
    trend = steady_trend(shapes_of, rng, frames=8, empty_frames=30)
    assert "in the last 30 frames" in trend.attrs["warnings"]
    assert trend["growth_length_um_s"].notnull().all()
