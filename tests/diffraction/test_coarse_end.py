"""Stray light and true coarse particles, which look alike on the inner detectors."""

import sys
from dataclasses import replace

import numpy as np
import pytest
from scipy.optimize import approx_fprime
from scipy.stats import norm

from chordwise.core.caveats import warnings_of
from chordwise.core.errors import InputError
from chordwise.core.grids import LOG_SIZES, SIZES_UM
from chordwise.diffraction.coarse_end import CoarsePrior, coarseness
from chordwise.diffraction.inversion import sizes_from_scattering
from chordwise.diffraction.likelihood import ScatteringLikelihood
from chordwise.diffraction.matrix import sphere_matrices
from chordwise.diffraction.optical_bench import bench_of, with_optics
from chordwise.diffraction.settings import DiffractionSettings
from chordwise.diffraction.stray_light import StrayLight
from chordwise.reports.figures.diffraction import scattering_fit_panel, vendor_panels
from chordwise.simulation.scattering import Diffractometer
from chordwise.simulation.slurry import Family, Slurry

WIDE = Diffractometer(np.geomspace(0.0142, 40, 47), medium_index=1.0)
SHORT = Diffractometer(np.geomspace(0.115, 23, 32), medium_index=1.0)


def powder(dv50_um, spread, volume_share=1.0):
    median_um = dv50_um * np.exp(-3 * spread**2)
    return Family(
        median_um, spread, number_share=volume_share / median_um**3 / np.exp(4.5 * spread**2)
    )


def measured(instrument, *families, **faults):
    rng = np.random.default_rng(5)
    light = replace(instrument, **faults).measure(Slurry(families), rng, 1, 10_000)
    return with_optics(light, DiffractionSettings())


def without_miepython(bench):
    with pytest.MonkeyPatch.context() as patch:
        patch.setitem(sys.modules, "miepython", None)
        patch.setitem(sys.modules, "chordwise.diffraction.mie", None)
        return sphere_matrices(bench)


def size(scattering):
    return sizes_from_scattering(scattering, without_miepython(bench_of(scattering)))


def said(result, words):
    return any(message.startswith(words) for message in warnings_of(result))


@pytest.mark.parametrize(
    ("instrument", "dv50_um", "stray"), [(WIDE, 50, 10), (WIDE, 300, 2), (SHORT, 4, 50)]
)
def test_stray_light_is_measured_and_set_aside(instrument, dv50_um, stray):
    result = size(measured(instrument, powder(dv50_um, 0.5), stray_light=stray))
    assert result["dv50_um"] == pytest.approx(dv50_um, rel=0.08)
    assert result["dv50_low_um"] < dv50_um < result["dv50_high_um"] < 2 * dv50_um
    clean = measured(instrument, powder(dv50_um, 0.5))["intensity"].values[0]
    particles = (result["fitted_intensity"] - result["stray_intensity"]).values
    assert particles[0] / particles[12] == pytest.approx(clean[0] / clean[12], rel=0.25)
    assert said(result, "Stray light on the inner detectors")


@pytest.mark.parametrize("dv50_um", [500, 900])
@pytest.mark.parametrize(("noise", "tolerance"), [(0.02, 0.03), (0.06, 0.08)])
def test_coarse_spheres_are_not_taken_for_stray_light(dv50_um, noise, tolerance):
    result = size(measured(WIDE, powder(dv50_um, 0.2), noise=noise))
    assert result["dv50_um"] == pytest.approx(dv50_um, rel=tolerance)


@pytest.mark.parametrize("mode_um", [500, 800])
def test_a_true_coarse_mode_is_found(mode_um):
    result = size(measured(WIDE, powder(50, 0.4, 0.9), powder(mode_um, 0.2, 0.1)))
    assert result["volume_fraction"][result["size_um"] > 250].sum() == pytest.approx(0.1, abs=0.02)
    assert not said(result, "Stray light")


def test_what_the_angles_cannot_resolve_is_named():
    result = size(measured(SHORT, powder(110, 0.25)))
    # A volume of discs puts most light at the angle where pi d angle / wavelength is 1.357.
    limit_um = 2 * 1.357 * 0.6328 / (2 * np.pi * np.radians(SHORT.edges_deg[:2].mean()))
    assert result["resolved_um"] == pytest.approx(limit_um, rel=0.01)
    assert result["unresolved_share"] == pytest.approx(norm.sf(limit_um, 110, 27), abs=0.1)
    assert any("Take dv90 as above" in message for message in warnings_of(result))


def test_particles_far_beyond_the_range_are_not_given_a_size_with_confidence():
    result = size(measured(SHORT, powder(600, 0.3)))
    assert result["dv50_low_um"] < 600 < result["dv50_high_um"]
    assert any("dv50, dv90 as above" in m for m in warnings_of(result))


@pytest.mark.parametrize("sizes", [slice(20, 200), slice(40, 110)])
def test_the_matrix_alone_gives_the_limit_even_from_smaller_sizes(sizes):
    spheres = without_miepython(bench_of(measured(WIDE, powder(50, 0.2))))
    found = coarseness(spheres["fraunhofer"].values[:, sizes], spheres["angle_deg"].values)
    assert found == pytest.approx(SIZES_UM[sizes] * spheres["q_per_um"].values[0] / 2.71, rel=0.05)


def test_the_likelihood_and_the_prior_push_down_their_slopes(rng):
    matrix, stray = rng.random((6, 8)), StrayLight(2.0 ** -np.arange(6))
    light = ScatteringLikelihood(
        matrix, rng.random(6) + 1, np.full(6, 0.1), np.ones(6), stray, rng.random((6, 1))
    )
    log_number = rng.normal(size=8)
    for cost in (light.on_any_scale(np.ones(8)), CoarsePrior(np.geomspace(0.2, 2, 8))):
        slope = approx_fprime(log_number, lambda x, cost=cost: cost(np.exp(x))[0], 1e-7)
        assert cost(np.exp(log_number))[1] == pytest.approx(slope, abs=1e-4)


def test_the_instruments_result_is_shown_and_changes_nothing():
    light = measured(WIDE, powder(50, 0.5), stray_light=10)
    theirs = light.assign(
        vendor_edge_um=("vendor_edge", [10.0, 20, 40, 80, 160]),
        vendor_undersize=("vendor_edge", [0, 0.1, 0.5, 0.9, 1]),
    ).assign_attrs(vendor_residual_percent=8.2)
    alone, beside = size(light), size(theirs)
    assert beside["dv50_um"] == alone["dv50_um"]
    assert said(beside, "Bad diffraction measurement") and not said(alone, "Bad")
    assert not list(vendor_panels([alone]))
    assert [row[2] for row in next(vendor_panels([beside])).table[1:]] == ["20.0", "40.0", "80.0"]
    labels = scattering_fit_panel([alone]).figure.axes[0].get_legend_handles_labels()[1]
    assert "Less the stray light" in labels


def test_without_miepython_rays_stand_in_or_the_remedy_is_given():
    light = measured(replace(SHORT, medium_index=1.33), powder(60, 0.3))
    bench, number = bench_of(light), norm.pdf(LOG_SIZES, np.log(60), 0.3)
    rays, mie = without_miepython(bench), sphere_matrices(bench)
    assert rays["mie"].values @ number == pytest.approx(mie["mie"].values @ number, rel=0.25)
    assert said(size(light), "Mie theory is not installed") and not warnings_of(mie)
    with pytest.raises(InputError, match="pip install --no-deps miepython"):
        without_miepython(replace(bench, relative_index=1.2))
