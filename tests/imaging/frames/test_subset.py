import numpy as np
import pytest
import xarray as xr

from chordwise.imaging.frames.subset import spread_subset


def listed(time_s, source="file names"):
    times = np.datetime64("2026-03-02T09:00", "ns") + (1e9 * time_s).astype("timedelta64[ns]")
    columns = {"time": ("frame", times), "page": ("frame", np.arange(len(times)))}
    return xr.Dataset(columns, attrs={"time_source": source})


def chosen(time_s, most=1200, **named):
    return spread_subset(listed(time_s, **named), most)["page"].values


@pytest.mark.parametrize(("count", "most"), [(1200, 1200), (5000, None)])
def test_few_frames_or_the_setting_keep_them_all(count, most):
    frames = listed(np.arange(count))
    assert spread_subset(frames, most).identical(frames)


def test_they_are_even_in_time_whatever_the_cameras_pace():
    time_s = np.r_[np.arange(0, 600, 1 / 30), np.arange(600, 43_000, 1.0)]
    subset = spread_subset(listed(time_s), 1200)
    gaps_s = np.diff(np.r_[time_s[subset["page"]], time_s[-1]])
    assert len(gaps_s) == 1200 and gaps_s.max() < 2 * 43_000 / 1200
    assert np.sum(time_s[subset["page"]] < 600) == pytest.approx(1200 * 600 / 43_000, abs=3)
    assert "1,200 of 60,400" in subset.attrs["warnings"]


def test_a_growing_run_never_goes_back_for_a_frame(rng):
    time_s = np.cumsum(rng.exponential(1.0, 20_000))
    for count in (1200, 1201, 2500, 16_000):
        before, after = chosen(time_s[:count]), chosen(time_s[: count + 100])
        assert set(after[after < count]) <= set(before) and after.max() >= count


@pytest.mark.parametrize("source", ["file names", "file times"])
def test_frames_that_share_a_time_are_spread_by_their_order(source):
    picked = chosen(np.zeros(5000), 100, source=source)
    assert len(picked) == 100 and np.diff(np.r_[picked, 5000]).max() <= 100
