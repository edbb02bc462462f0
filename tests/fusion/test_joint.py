from dataclasses import replace

import numpy as np
import pytest

from chordwise.chords.bayes.estimator import estimate
from chordwise.chords.bayes.settings import ProbeSettings
from chordwise.chords.kernels.matrix import chord_matrices
from chordwise.core.caveats import warnings_of
from chordwise.diffraction.inversion import sizes_from_scattering
from chordwise.diffraction.matrix import sphere_matrices
from chordwise.diffraction.optical_bench import bench_of, with_optics
from chordwise.diffraction.settings import DiffractionSettings
from chordwise.fusion.joint import joint_sizes
from chordwise.fusion.pareto import pareto_sizes
from chordwise.reports.figures.fusion import sensors_panel
from chordwise.shape.prior import shape_prior
from chordwise.shape.settings import ShapeModelSettings
from chordwise.simulation.habits import Prism
from chordwise.simulation.probe import Probe
from chordwise.simulation.scattering import Diffractometer
from chordwise.simulation.slurry import Family, Slurry
from chordwise.simulation.surface import SURFACES

INSTRUMENT = Diffractometer(particle_index=1.59)


def beads(median_um, spread=0.3):
    return Slurry((Family(median_um, spread),))


@pytest.fixture(scope="module")
def spheres():
    return sphere_matrices(bench_of(INSTRUMENT.measure(beads(50), np.random.default_rng(0), 1, 9)))


@pytest.fixture
def fuse(spheres, cld_of, shapes_of, rng):
    """bayes and joint, from a slurry for each scan, one for the light and one for the frames."""

    def run(
        scanned,
        lit,
        framed=None,
        ratio=None,
        split=0.0,
        hits=50_000,
        instrument=INSTRUMENT,
        area=0,
        surface=None,
    ):
        probe, series = Probe(split_share=split, surface=surface), len(scanned) > 1
        cld = cld_of([probe.scan(slurry, hits, rng) for slurry in scanned], probe.edges_um)
        shapes = framed and shapes_of(framed, 150, rng, area)
        prior = shape_prior(shapes, ratio, ShapeModelSettings(), lit.tumbling, series)
        chords = cld, prior, chord_matrices(cld, prior)
        alone = estimate(*chords, ProbeSettings(), series)
        settings = DiffractionSettings(particle_index=1.59)
        light = with_optics(instrument.measure(lit, rng), settings)
        return alone, joint_sizes(*chords, alone, light, spheres, ProbeSettings(), series)

    return run


def test_faceted_rods_get_their_lengths(fuse, rng):
    rods = Slurry((Family(110, 0.35, 0.3, 0.15),), Prism())
    _, joint = fuse([rods], rods, rods, instrument=replace(INSTRUMENT, particle_index=None))
    truth = rods.true_sizes(rng)
    assert [row[-1] for row in sensors_panel(joint).table[1:]] == ["chords, scattering, frames"]
    assert joint["sensors_agree"]
    for name in ("dv10_um", "dv50_um", "dv90_um"):
        assert joint[name] == pytest.approx(truth[name], rel=0.07)
    assert joint["dv50_low_um"] < truth["dv50_um"] < joint["dv50_high_um"]


def test_fines_of_assumed_shape_are_warned_of_in_the_recommended_result_too(fuse):
    mixed = Slurry((Family(15, 0.2, 0.8, 0.05), Family(250, 0.2, 0.2, 0.1, number_share=0.1)))
    opaque = replace(INSTRUMENT, particle_index=None)
    for result in fuse([mixed], mixed, mixed, instrument=opaque, area=600):
        assert "The frames miss the small particles" in result.attrs["warnings"]


def test_scattering_settles_what_split_chords_leave_open(fuse):
    alone, joint = fuse([beads(200)], beads(200), ratio=1.0, split=0.45)
    assert alone["dn50_low_um"] < 100 < joint["dn50_low_um"] < 200 < joint["dn50_high_um"]
    assert joint["dn50_um"] == pytest.approx(200, rel=0.05)
    assert joint["split_share"] == pytest.approx(0.45, abs=0.03)


def test_scattering_sharpens_a_result_from_few_chords(fuse):
    alone, joint = fuse([beads(100, 0.5)], beads(100, 0.5), ratio=1.0, hits=400)
    widths = [float(r["dv50_high_um"] / r["dv50_low_um"]) - 1 for r in (alone, joint)]
    assert widths[1] < widths[0] / 2
    assert joint["dv50_um"] == pytest.approx(100 * np.exp(0.75), rel=0.04)


def test_stray_light_does_not_overrule_good_chords_and_frames(fuse):
    _, joint = fuse(
        [beads(60)], beads(60), beads(60), instrument=replace(INSTRUMENT, stray_light=8)
    )
    assert joint["sensors_agree"]
    assert joint["dv50_um"] == pytest.approx(60 * np.exp(0.27), rel=0.03)
    assert joint["dv90_um"] == pytest.approx(60 * np.exp(0.27 + 1.28 * 0.3), rel=0.05)
    assert any(m.startswith("Stray light") for m in warnings_of(joint))


@pytest.mark.parametrize(("spread", "factor"), [(0.3, 2.0), (0.6, 0.75)])
def test_sensors_that_disagree_are_not_averaged(fuse, spread, factor):
    alone, joint = fuse([beads(60, spread)], beads(60 * factor, spread), ratio=1.0)
    assert any(m.startswith("Chords and scattering disagree") for m in warnings_of(joint))
    assert joint["dv50_um"] == pytest.approx(float(alone["dv50_um"]), rel=0.02)
    by_light_um = factor * 60 * np.exp(3 * spread**2)
    assert 0.98 * joint["dv50_low_um"] < by_light_um < 1.02 * joint["dv50_high_um"]


def test_scattering_calibrates_a_probe_that_breaks_chords(fuse):
    _, joint = fuse([beads(100)], beads(100), ratio=1.0, surface=SURFACES["rough"])
    assert joint["sensors_agree"] and "not calibrated" not in joint.attrs["warnings"]
    assert joint["dv50_um"] == pytest.approx(100 * np.exp(0.27), rel=0.04)
    assert joint["dn50_um"] == pytest.approx(100, rel=0.1)


def test_the_frames_decide_between_sensors_that_disagree(fuse):
    _, joint = fuse([beads(60)], beads(120), beads(120))
    assert any("those of the scattering, which the frames" in m for m in warnings_of(joint))
    assert joint["dv50_um"] == pytest.approx(120 * np.exp(0.27), rel=0.04)


def test_a_series_is_fused_at_its_last_scan(fuse):
    _, joint = fuse([beads(40), beads(60), beads(90)], beads(90), ratio=1.0, hits=20_000)
    assert joint["sensors_agree"]
    assert joint["dv50_um"] == pytest.approx(90 * np.exp(0.27), rel=0.03)
    assert any(m.startswith("Scattering taken as the end") for m in warnings_of(joint))


def test_light_that_clear_needles_refract_is_not_taken_for_fines(fuse):
    needles = Slurry((Family(200, 0.25, 0.2, 0.1),))
    _, joint = fuse([needles], needles, ratio=0.2, hits=20_000)
    assert joint["sensors_agree"]
    assert joint["scattering_volume_fraction"][joint["size_um"] < 60].sum() < 0.002
    assert joint["dn50_um"] == pytest.approx(200, rel=0.1)


def test_with_no_shape_given_the_interval_covers_the_shapes_that_fit(fuse):
    needles = Slurry((Family(200, 0.4, 0.15, 0.1),))
    opaque = replace(INSTRUMENT, particle_index=None)
    _, joint = fuse([needles], needles, hits=3000, instrument=opaque)
    assert joint["sensors_agree"]
    assert joint["dv50_low_um"] < 200 * np.exp(3 * 0.4**2) < joint["dv50_high_um"]


def test_the_published_fusion_does_not_take_stray_light_for_coarse_beads(spheres, cld_of, rng):
    measured = replace(INSTRUMENT, stray_light=8).measure(beads(60), rng)
    light = with_optics(measured, DiffractionSettings(particle_index=1.59))
    cld = cld_of(Probe().scan(beads(60), 20_000, rng), Probe().edges_um)
    pareto = pareto_sizes(cld, light, spheres, sizes_from_scattering(light, spheres))
    by_light = pareto["scattering_volume_fraction"].values
    assert np.exp(by_light @ np.log(pareto["size_um"].values)) == pytest.approx(
        60 * np.exp(0.27), rel=0.03
    )
