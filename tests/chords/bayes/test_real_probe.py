"""A probe with optics, whose physics is not the estimator's model. Nothing about it is told."""

import numpy as np
import pytest
import xarray as xr
from scipy.optimize import approx_fprime

import chordwise
from chordwise.chords.bayes.imaged_lengths import ImagedLengths
from chordwise.core.caveats import warnings_of
from chordwise.reports.figures.response import response_panel
from chordwise.simulation.habits import Prism
from chordwise.simulation.probe import Probe
from chordwise.simulation.slurry import Family, Slurry
from chordwise.simulation.surface import SURFACES

FLAT = {"orientation": "flat"}


def prisms(median_um):
    return Slurry((Family(median_um, 0.3, 0.4, 0.2),), Prism())


def true_dv50_um(median_um):
    return median_um * np.exp(3 * 0.3**2)


def holds(result, truth_um, name="dv50"):
    return result[f"{name}_low_um"] < truth_um < result[f"{name}_high_um"]


def warned(result, words):
    return any(message.startswith(words) for message in warnings_of(result))


@pytest.fixture(scope="module")
def scanned(cld_of):
    def scan(slurry, surface="rough", hits=30_000, seed=0):
        probe = Probe(surface=SURFACES.get(surface))
        return cld_of(probe.scan(slurry, hits, np.random.default_rng(seed)), probe.edges_um)

    return scan


@pytest.fixture(scope="module")
def calibration(scanned, shapes_of):
    rng = np.random.default_rng(3)
    return chordwise.calibrate([(scanned(prisms(130)), shapes_of(prisms(130), 500, rng))], **FLAT)


@pytest.mark.parametrize("surface", SURFACES)
def test_frames_and_chords_together_give_the_true_sizes(surface, scanned, shapes_of, rng):
    result = chordwise.invert(
        scanned(prisms(150), surface), shapes_of(prisms(150), 500, rng), **FLAT
    )
    assert result["dv50_um"] == pytest.approx(true_dv50_um(150), rel=0.07)
    assert result["dn50_um"] == pytest.approx(150, rel=0.1)
    assert holds(result, true_dv50_um(150))
    assert not warned(result, "Frames and chords disagree")
    panel = response_panel(result, [result])
    assert ("breaks a 100 µm chord into about" in panel.caption) == (surface != "matte")
    if surface != "matte":
        assert float(panel.table[2][1]) < 0.85 * true_dv50_um(150)


def test_frames_that_favour_small_particles_are_overruled_by_whole_chords(scanned, shapes_of, rng):
    result = chordwise.invert(scanned(prisms(150), None), shapes_of(prisms(127), 500, rng), **FLAT)
    assert result["dv50_um"] == pytest.approx(true_dv50_um(150), rel=0.05)


@pytest.mark.parametrize(("surface", "factor"), [(None, 2), ("matte", 0.5), ("rough", 0.4)])
def test_a_wrong_pixel_size_is_not_absorbed(surface, factor, scanned, shapes_of, rng):
    beads, imaged = (Slurry((Family(size_um, 0.25),)) for size_um in (120, 120 * factor))
    result = chordwise.invert(scanned(beads, surface), shapes_of(imaged, 500, rng))
    assert warned(result, "Frames and chords disagree about size")
    assert holds(result, 120 * np.exp(3 * 0.25**2))


def test_a_calibration_carries_to_other_sizes_with_wider_intervals(calibration, scanned):
    for median_um in (230, 70):
        cld = scanned(prisms(median_um), seed=1)
        result = chordwise.invert(cld, calibration=calibration)
        assert result["dv50_um"] == pytest.approx(true_dv50_um(median_um), rel=0.12)
        assert holds(result, true_dv50_um(median_um))
        assert warned(result, "The shape was borrowed")
        assert not warned(result, "The chords hardly change")
    farther = calibration.assign(calibrated_dv50_um=3 * calibration["calibrated_dv50_um"])
    doubtful = chordwise.invert(cld, calibration=farther)
    assert warned(doubtful, "Far from the calibrated sizes")
    assert doubtful["dv50_high_um"] > 1.04 * result["dv50_high_um"]


def test_a_calibration_that_cannot_give_sizes_says_so(scanned, shapes_of, rng):
    small, large = (Slurry((Family(size_um, 0.25),)) for size_um in (150, 240))
    known = chordwise.calibrate([(scanned(small, "glassy"), shapes_of(small, 300, rng))])
    result = chordwise.invert(scanned(large, "glassy"), calibration=known)
    assert warned(result, "The chords hardly change with size")


def test_with_no_calibration_the_interval_allows_for_a_real_probe(scanned):
    settings = {"shape_model": {"habit": "prism"}}
    result = chordwise.invert(scanned(prisms(200)), aspect_ratio=0.4, settings=settings)
    assert warned(result, "The probe is not calibrated")
    assert holds(result, true_dv50_um(200))


def test_fines_too_small_to_be_imaged_stay_within_the_interval(scanned, shapes_of, rng):
    fines, coarse = Family(12, 0.3, 0.7, 0.1, 0, 0.85), Family(150, 0.25, 0.5, 0.15, 0, 0.15)
    slurry = Slurry((fines, coarse))
    result = chordwise.invert(scanned(slurry), shapes_of(slurry, 2500, rng, 400), **FLAT)
    truth = slurry.true_sizes(rng)
    assert holds(result, truth["dn50_um"], "dn50")
    assert result["dv50_um"] == pytest.approx(truth["dv50_um"], rel=0.07)


def test_a_series_learns_one_response_and_names_the_scans_with_a_stuck_particle(
    cld_of, shapes_of, rng
):
    probe, medians_um = Probe(surface=SURFACES["rough"]), np.linspace(70, 160, 24)
    scans = np.array([probe.scan(prisms(size_um), 5000, rng) for size_um in medians_um])
    scans[5:9, 88] += 80
    frames = [shapes_of(prisms(m), 25, rng, time_s=30 * i) for i, m in enumerate(medians_um)]
    trend = chordwise.invert_series(
        cld_of(scans, probe.edges_um), xr.concat(frames, "object"), **FLAT
    )
    np.testing.assert_allclose(trend["dv50_um"], true_dv50_um(medians_um), rtol=0.12)
    truth_um = true_dv50_um(medians_um)
    assert ((trend["dv50_low_um"] < truth_um) & (truth_um < trend["dv50_high_um"])).mean() > 0.85
    named = [scan for scan, text in enumerate(trend["scan_warning"].values) if "stuck" in text]
    assert named == [5, 6, 7, 8]


def test_what_is_no_calibration_is_refused(scanned, tmp_path):
    cld = scanned(prisms(100), None, 500)
    for wrong, said in ((cld, "not a calibration"), (tmp_path / "absent.nc", "no such")):
        with pytest.raises(chordwise.InputError, match=said):
            chordwise.invert(cld, calibration=wrong)


def test_the_slopes_of_the_imaged_shares(rng):
    log_size = np.log(50) + 0.0576 * np.arange(20)
    frames = ImagedLengths(log_size, np.full(20, 0.05), rng.random(20), 100)
    point = 0.1 * rng.standard_normal(21 + frames.selection_errors.shape[1])

    def expected(x):
        return frames.expected(np.exp(x[:20]), x[20:-1], x[-1])

    numeric = approx_fprime(point, lambda x: expected(x)[0], 1e-7)
    np.testing.assert_allclose(np.column_stack(expected(point)[1:]), numeric, atol=1e-4)
