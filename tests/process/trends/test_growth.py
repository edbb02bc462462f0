import numpy as np
import pytest
import xarray as xr

from chordwise.process.trends.growth import growth_rates


def rates(time_s, size_um, error=None, **options):
    sizes = {"mean_length_um": ("scan", size_um), "mean_width_um": ("scan", np.nan * size_um)}
    trend = xr.Dataset(sizes | {"time_s": ("scan", time_s)})
    if error:
        trend["mean_length_error"] = "scan", np.full(len(time_s), error)
    found = growth_rates(trend, **options)
    return [found[f"growth_length_{part}um_s"][1] for part in ("", "low_", "high_")]


@pytest.mark.parametrize("scans", [150, 6000])
def test_a_hold_growth_and_a_hold_at_uneven_times(rng, scans):
    time_s = np.sort(rng.uniform(0, 9000, scans))
    size_um = np.interp(time_s, [2500, 6500], [70, 170]) * rng.lognormal(0, 0.015, scans)
    rate, low, high = rates(time_s, size_um)
    truth = 0.025 * ((time_s > 2500) & (time_s < 6500))
    away = abs(time_s[:, None] - [2500, 6500]).min(axis=1) > 360
    assert np.percentile(abs(rate - truth)[away], 95) < 0.15 * 0.025
    assert np.mean((low <= truth) & (truth <= high)) > 0.85
    assert np.median(high - low) < 0.3 * 0.025


def test_a_bad_scan_and_a_jump_spoil_no_neighbour(rng):
    time_s = 30.0 * np.arange(100)
    size_um = 100 + 0.02 * time_s - 60 * (time_s > 2000) + rng.normal(0, 1, 100)
    size_um[30] = 16
    np.testing.assert_allclose(rates(time_s, size_um)[0], 0.02, rtol=0.2)


def test_rates_beside_a_pause_are_their_own_sides(rng):
    time_s = 30.0 * np.r_[0:20, 60:80]
    size_um = 30 + 0.1 * np.maximum(abs(time_s - 1185) - 615, 0) + rng.normal(0, 0.3, 40)
    np.testing.assert_allclose(rates(time_s, size_um)[0], np.repeat([-0.1, 0.1], 20), rtol=0.3)


def test_a_short_run_follows_a_change_of_pace(rng):
    time_s = 60.0 * np.arange(16)
    rate, low, high = rates(time_s, 100 + 0.1 * time_s.clip(0, 450) + rng.normal(0, 1, 16))
    np.testing.assert_allclose(rate[:5], 0.1, rtol=0.15)
    assert np.all(low[-5:] < 0) and np.all(high[-5:] > 0) and high[-3] < 0.03


def test_growth_that_dies_away(rng):
    time_s = 30.0 * np.arange(200)
    truth = 0.06 * np.exp(-time_s / 1500)
    rate, low, high = rates(time_s, 160 - 1500 * truth + rng.normal(0, 1, 200))
    assert np.percentile(abs(rate - truth), 95) < 0.15 * 0.06
    assert np.mean((low <= truth) & (truth <= high)) > 0.8


@pytest.mark.parametrize("scans", [2, 3, 5])
def test_a_few_scans_give_a_rate_with_a_wide_interval(scans):
    time_s = 60.0 * np.arange(scans)
    rate, low, high = rates(time_s, 100 + 0.2 * time_s)
    np.testing.assert_allclose(rate, 0.2, rtol=0.05)
    assert np.all(low < 0.195) and np.all(high > 0.205)


def test_a_stated_error_of_the_sizes_widens_the_interval(rng):
    time_s = 30.0 * np.arange(60)
    _, low, high = rates(time_s, 100 + 0.1 * time_s + rng.normal(0, 0.5, 60), error=0.1)
    assert np.median(high - low) == pytest.approx(2 * 1.96 * 0.1 * 0.1, rel=0.1)


def test_a_fixed_window_is_a_least_squares_slope(rng):
    time_s = 30.0 * np.arange(400)
    size_um = 100 + 0.01 * time_s + rng.normal(0, 2, 400)
    rate, low, high = rates(time_s, size_um, window_scans=11)
    assert rate[50] == pytest.approx(np.polyfit(time_s[45:56], size_um[45:56], 1)[0])
    assert np.mean((low < 0.01) & (high > 0.01)) > 0.9
