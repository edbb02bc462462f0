from dataclasses import replace

import numpy as np
import pytest
import xarray as xr

from chordwise.core.caveats import warnings_of
from chordwise.core.errors import InputError
from chordwise.diffraction.inversion import sizes_from_scattering
from chordwise.diffraction.matrix import sphere_matrices
from chordwise.diffraction.optical_bench import bench_of, with_optics
from chordwise.diffraction.settings import DiffractionSettings
from chordwise.simulation.scattering import Diffractometer
from chordwise.simulation.slurry import Family, Slurry

INSTRUMENT = Diffractometer(particle_index=1.59)
BEADS = Slurry((Family(120, 0.3),))
BEADS_DV50_UM = 120 * np.exp(3 * 0.3**2)


@pytest.fixture(scope="module")
def beads():
    return INSTRUMENT.measure(BEADS, np.random.default_rng(3))


@pytest.fixture(scope="module")
def spheres(beads):
    return sphere_matrices(bench_of(beads))


@pytest.fixture(scope="module")
def size(spheres):
    def run(scattering, aspect_ratio=None, **settings):
        settled = with_optics(scattering, DiffractionSettings(**settings))
        return sizes_from_scattering(settled, spheres, aspect_ratio)

    return run


def said(result, words):
    return any(message.startswith(words) for message in warnings_of(result))


def without(scattering, *names):
    kept = {name: value for name, value in scattering.attrs.items() if name not in names}
    return scattering.drop_attrs().assign_attrs(kept)


def test_clear_beads_are_sized_by_mie_theory(beads, size):
    result = size(beads)
    assert result["dv50_um"] == pytest.approx(BEADS_DV50_UM, rel=0.02)
    assert result["dv50_low_um"] < BEADS_DV50_UM < result["dv50_high_um"]
    assert result["dn50_um"] == pytest.approx(120, rel=0.05)
    assert result["clarity"] == 1
    assert not warnings_of(result)


def test_two_modes_keep_their_shares(size, rng):
    slurry = Slurry((Family(40, 0.2, number_share=125), Family(200, 0.2)))
    result = size(INSTRUMENT.measure(slurry, rng))
    assert result["volume_fraction"][result["size_um"] < 100].sum() == pytest.approx(0.5, abs=0.04)


def test_opaque_beads_are_recognised(size, rng):
    opaque = replace(INSTRUMENT, particle_index=None).measure(BEADS, rng)
    result = size(opaque, particle_index=1.59)
    assert result["dv50_um"] == pytest.approx(BEADS_DV50_UM, rel=0.02)
    assert said(result, "Less refracted light")


def test_a_single_measurement_survives_bad_detectors(beads, size):
    single = beads.isel(repeat=[0]).copy(deep=True)
    single["intensity"][0, [0, 12, 20, 43]] *= [3, 0.3, -1, 1e-4]
    result = size(single)
    assert result["dv50_um"] == pytest.approx(BEADS_DV50_UM, rel=0.04)
    assert said(result, "Some detectors fit no distribution: 1, 13, 44 ")
    assert said(result, "Detectors without signal: 1 of 44")


def test_without_an_index_fraunhofer_is_used_and_named(beads, size):
    result = size(without(beads, "particle_index"))
    assert result["dv50_um"] == pytest.approx(BEADS_DV50_UM, rel=0.05)
    assert said(result, "Refractive index of the particles unknown")


def test_an_assumed_medium_widens_the_interval_to_cover_air(beads, size):
    result = size(without(beads, "medium_index"))
    assert said(result, "Refractive index of the medium assumed")
    assert result["dv50_high_um"] > 1.3 * result["dv50_um"]


def test_a_range_that_cuts_the_distribution_is_flagged(beads, size):
    result = size(beads, size_max_um=170)
    assert result["size_high_um"][-1] < 180
    assert said(result, "Mass at the top")
    assert result["dv50_low_um"] < BEADS_DV50_UM < result["dv50_high_um"]


def test_noise_is_called_a_poor_fit(beads, size, rng):
    noise = beads.assign(intensity=beads["intensity"] * rng.lognormal(0, 1, 44))
    assert said(size(noise), "Poor fit to the scattering")


def test_elongated_particles_get_a_warning(beads, size):
    assert said(size(beads, aspect_ratio=0.2), "Sphere diameters of elongated")


def test_detectors_by_q_are_the_same_rings(beads):
    centres = np.radians(np.sqrt(beads["angle_min_deg"] * beads["angle_max_deg"]).values)
    q_per_um = 4 * np.pi * 1.33 / 0.6328 * np.sin(centres / 2)
    by_q = xr.Dataset(coords={"q_per_um": ("detector", q_per_um)}, attrs=beads.attrs)
    assert np.degrees(bench_of(by_q).outer_rad) == pytest.approx(INSTRUMENT.edges_deg[1:], rel=2e-3)


@pytest.mark.parametrize(
    ("settings", "remedy"),
    [
        ({"wavelength_um": 632.8}, "in micrometres"),
        ({"particle_index": 1.33}, "scatter no light"),
        ({"size_min_um": 300, "size_max_um": 30}, "Widen diffraction.size_min_um"),
    ],
)
def test_impossible_settings_are_explained(beads, size, settings, remedy):
    with pytest.raises(InputError, match=remedy):
        size(beads, **settings)


def test_dark_detectors_are_explained(beads, size):
    with pytest.raises(InputError, match="only 5 detectors"):
        size(beads.assign(intensity=beads["intensity"] * (np.arange(44) < 5)))
