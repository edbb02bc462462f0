import numpy as np
import pytest
import xarray as xr

from chordwise.chords.bayes.estimator import estimate
from chordwise.chords.bayes.settings import ProbeSettings, SeriesSettings
from chordwise.chords.bayes.timeline import averaged_scans, case_positions
from chordwise.chords.kernels.matrix import chord_matrices
from chordwise.core.caveats import warnings_of
from chordwise.process.trends.growth import growth_rate
from chordwise.process.trends.image_trend import follow_frames
from chordwise.process.trends.series import follow_run
from chordwise.readers.chords.statistics import vendor_figures
from chordwise.reports.figures.trend import trend_panels
from chordwise.reports.tables import trend_rows
from chordwise.shape.prior import shape_prior
from chordwise.shape.settings import ShapeModelSettings
from chordwise.simulation.probe import Probe
from chordwise.simulation.slurry import Family, Slurry

EMPTY, SCANS, SPREAD = 3, 40, 0.3
MEDIANS_UM, RATIOS = np.linspace(50, 150, SCANS), np.geomspace(0.6, 0.25, SCANS)


def trend_of(cld, prior):
    matrices = chord_matrices(cld, prior)
    final = estimate(cld, prior, matrices, ProbeSettings(), series=True)
    return follow_run(cld, prior, matrices, final, SeriesSettings(growth_window_scans=15)), final


@pytest.fixture(scope="module")
def run(cld_of, shapes_of):
    rng = np.random.default_rng(8)
    slurries = [
        Slurry((Family(m, SPREAD, r, 0.1),)) for m, r in zip(MEDIANS_UM, RATIOS, strict=True)
    ]
    scans = [np.zeros(100)] * EMPTY + [Probe().scan(slurry, 10_000, rng) for slurry in slurries]
    frames = [shapes_of(s, 15, rng, time_s=30 * i) for i, s in enumerate(slurries, start=EMPTY)]
    prior = shape_prior(xr.concat(frames, "object"), None, ShapeModelSettings(), series=True)
    cld = cld_of(scans, Probe().edges_um)
    return cld, prior, *trend_of(cld, prior)


def test_every_scan_has_its_size_shape_and_interval(run):
    trend, truth_um = run[2].isel(scan=slice(EMPTY, None)), MEDIANS_UM * np.exp(3 * SPREAD**2)
    np.testing.assert_allclose(trend["dv50_um"], truth_um, rtol=0.06)
    np.testing.assert_allclose(trend["aspect_ratio"], RATIOS, rtol=0.06)
    assert np.mean((trend["dv50_low_um"] < truth_um) & (truth_um < trend["dv50_high_um"])) > 0.88
    assert float(run[3]["dv50_um"]) == pytest.approx(truth_um[-1], rel=0.04)
    true_rate = 100 / (30 * (SCANS - 1)) * np.exp(SPREAD**2 / 2)
    assert float(trend["growth_length_um_s"].median()) == pytest.approx(true_rate, rel=0.1)


def test_scans_before_nucleation_are_empty_in_the_table_and_the_figures(run):
    first, *_, last = trend_rows(run[2])
    assert np.isnan(first["dv50_um"]) and first["counts"] == 0 and first["warnings"] == "empty scan"
    assert (last["scan"], last["time"], last["warnings"]) == (43, "2026-01-15T09:21:00", "")
    assert "from file names" in next(iter(trend_panels(run[2]))).caption
    assert len(list(trend_panels(run[2]))) == 2


def test_a_burst_of_nuclei_is_seen_at_once(cld_of, rng):
    seeds = Family(200, 0.15)
    before, after = Slurry((seeds,)), Slurry((seeds, Family(15, 0.2, number_share=3)))
    scans = [Probe().scan(slurry, 20_000, rng) for slurry in [before] * 6 + [after] * 2]
    trend, _ = trend_of(cld_of(scans, Probe().edges_um), shape_prior(None, 1, ShapeModelSettings()))
    np.testing.assert_allclose(trend["dn50_um"], [200] * 6 + [16.4] * 2, rtol=0.08)


def test_mismatched_clocks_are_named_with_the_offset_that_mends_them(run):
    cld, prior = run[:2]
    late = prior.assign(case_time=prior["case_time"] + np.timedelta64(1, "h"))
    trend, final = trend_of(cld, late)
    assert any("add -3600 to frames.clock_offset_s" in text for text in warnings_of(final))
    truth_um, active = MEDIANS_UM * np.exp(3 * SPREAD**2), trend.isel(scan=slice(EMPTY, None))
    assert np.mean((active["dv50_low_um"] < truth_um) & (truth_um < active["dv50_high_um"])) > 0.8


def test_scans_without_clock_times_and_frames_with_file_times_are_warned_of(run):
    cld, prior = run[:2]
    timeless = cld.assign_coords(time=cld["time"].where(False))
    positions, messages = case_positions(timeless, prior.assign_attrs(time_source="file times"))
    assert positions[[0, -1]].tolist() == [0, prior.sizes["case"] - 1]
    assert "file times" in messages[0] and "no clock times" in messages[1]


@pytest.mark.parametrize(("window", "expected"), [(3, [0, 3, 4, 4, 3]), (2, [0, 3, 4.5, 3.75, 3])])
def test_moving_average(window, expected):
    assert averaged_scans(np.array([[0.0, 3, 6, 3, 3]]).T, window).ravel().tolist() == expected


def test_growth_rate_of_a_parabola_with_a_gap():
    time_s = np.arange(11.0)
    size_um = np.where(time_s == 0, np.nan, time_s**2)
    rate = growth_rate(time_s, size_um, 3)
    assert np.isnan(rate[0])
    np.testing.assert_allclose(rate[2:-1], 2 * time_s[2:-1])


def test_vendor_figures(cld_of):
    figures = xr.Dataset(vendor_figures(cld_of([[4, 6, 2]], np.array([1.0, 10, 100, 1000]))))
    bands = ("counts_below_10_um", "counts_10_100_um", "counts_above_100_um", "counts")
    assert [figures[name].item() for name in bands] == [4, 6, 2, 12]
    assert figures["chord_median_um"].item() == pytest.approx(10 * 10 ** (1 / 3))


def test_frames_that_stop_early_widen_the_intervals_with_a_warning(run):
    cld, prior = run[:2]
    early = prior.isel(case=slice(-2))
    final = estimate(cld, early, chord_matrices(cld, early), ProbeSettings(), series=True)
    assert any("cover only" in text for text in warnings_of(final))
    stopped, covered = (r["dv50_high_um"] / r["dv50_low_um"] - 1 for r in (final, run[3]))
    assert stopped > 3 * covered


def test_an_export_with_the_newest_scan_first_still_reports_the_end_of_the_run(run):
    cld, prior, _, final = run
    backward = cld.isel(scan=slice(None, None, -1))
    found = estimate(backward, prior, chord_matrices(cld, prior), ProbeSettings(), series=True)
    assert float(found["dv50_um"]) == pytest.approx(float(final["dv50_um"]), rel=0.01)


def test_single_scans_are_flagged(cld_of, rng):
    probe = Probe(np.geomspace(1, 300, 80))
    scans = [
        np.histogram(probe.chords_um(Slurry((Family(size_um, 0.3),)), hits, rng), probe.edges_um)[0]
        for size_um, hits in ((60, 5), (60, 300), (300, 5000), (60, 5000))
    ]
    trend, _ = trend_of(cld_of(scans, probe.edges_um), shape_prior(None, 1, ShapeModelSettings()))
    flags = ["too few chords", "few chords", "mass at the top of the range", ""]
    assert trend["scan_warning"].values.tolist() == flags
    assert np.isnan(trend["dv50_um"][0])


def test_frames_alone_give_a_trend_that_does_not_lag(shapes_of, rng):
    frames = [
        shapes_of(Slurry((Family(median_um, SPREAD, 0.4, 0.1),)), 50, rng, time_s=30 * i)
        for i, median_um in enumerate(MEDIANS_UM)
    ]
    shapes = xr.concat(frames, "object")
    trend = follow_frames(shapes.assign(frame_time=("frame", np.unique(shapes["time"]))))
    rate_um_s = 100 / (30 * (SCANS - 1))
    np.testing.assert_allclose(trend["dn50_um"], 50 + rate_um_s * trend["time_s"], rtol=0.07)
    growth_um_s = float(trend["growth_length_um_s"].median())
    assert growth_um_s == pytest.approx(rate_um_s * np.exp(SPREAD**2 / 2), rel=0.12)
    assert len(list(trend_rows(trend))) == trend.sizes["scan"] > 10
    assert len(list(trend_panels(trend))) == 2
