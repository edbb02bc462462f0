"""What a series of frames says when it cannot support a trend."""

import numpy as np
import xarray as xr

from chordwise.process.trends.image_trend import follow_frames
from chordwise.reports.tables import trend_rows
from chordwise.simulation.slurry import Family, Slurry


def trend_of(shapes_of, rng, frames, empty_frames=0, time_source="file names", growth_um_s=0):
    slurries = [Slurry((Family(100 + growth_um_s * i, 0.3, 0.4, 0.1),)) for i in range(frames)]
    shapes = xr.concat([shapes_of(s, 50, rng, time_s=i) for i, s in enumerate(slurries)], "object")
    times = shapes["time"].values[0] + np.arange(frames + empty_frames) * np.timedelta64(1, "s")
    shapes = shapes.assign(frame_time=("frame", times)).assign_attrs(time_source=time_source)
    return follow_frames(shapes)


def test_windows_that_share_objects_give_no_growth_rate(shapes_of, rng):
    trend = trend_of(shapes_of, rng, frames=5, time_source="file times")
    assert trend.sizes["scan"] > 1 and trend["growth_length_um_s"].isnull().all()
    assert "too few for growth rates" in trend.attrs["warnings"]
    flags = {row["warnings"] for row in trend_rows(trend)}
    assert flags == {"too few objects for growth | file times"}


def test_a_run_that_ends_on_empty_frames_says_so(shapes_of, rng):
    trend = trend_of(shapes_of, rng, frames=8, empty_frames=2)
    assert "No object" not in trend.attrs["warnings"]
    trend = trend_of(shapes_of, rng, frames=8, empty_frames=30)
    assert "in the last 30 frames" in trend.attrs["warnings"]
    assert trend["growth_length_um_s"].notnull().all()


def test_growth_within_the_noise_is_flagged_and_clear_growth_is_not(shapes_of, rng):
    steady = trend_of(shapes_of, rng, frames=40)
    assert "length cannot be told from zero" in steady.attrs["warnings"]
    assert steady["scan_warning"].str.contains("length growth within noise").mean() > 0.7
    growing = trend_of(shapes_of, rng, frames=20, growth_um_s=4)
    assert not growing.attrs["warnings"] and set(growing["scan_warning"].values) == {""}


def test_the_growth_interval_holds_the_truth_from_both_sides(shapes_of, rng):
    trend = trend_of(shapes_of, rng, frames=120)
    low, high = (trend[f"growth_length_{end}_um_s"].values for end in ("low", "high"))
    assert np.mean((low < 0) & (high > 0)) > 0.8
