from dataclasses import replace

import numpy as np
import pytest

from chordwise.geometry.crystals import POTASH_ALUM, ROD, cubic_family
from chordwise.geometry.polyhedra import Crystal
from chordwise.process.morphology.balance import Profile, Substance, seeded, simulate, size_classes
from chordwise.process.morphology.laws import Additive, Growth, Nucleation, solubility_through
from chordwise.process.morphology.substances import KDP
from chordwise.simulation.crystalliser import Crystalliser
from chordwise.simulation.slurry import Family

HOUR = Profile(np.array([0, 3600.0]), np.array([20.0, 20.0]))
CUBE = Crystal({"side": cubic_family(1, 0, 0)})


def after_an_hour(crystal, growth, seeds_um, profile=HOUR, **extras):
    """With next to no solids, at a supersaturation of 0.1 at 20 C and 0.375 at 16 C."""
    substance = Substance(crystal, lambda t: 5 * t, growth, density_kg_m3=1e-9, **extras)
    start = seeded(substance, np.array(seeds_um, float), 1e-20, 110.0)
    return simulate(substance, start, profile, HOUR.time_s).at(-1)


def test_size_dependent_growth_follows_its_closed_form():
    growth = Growth(np.array([0.1, 2.0]), np.array([1.0, 2.0]), np.array([0.5, 1.0]))
    end = after_an_hour(ROD, growth, [[25, 50], [64, 80]])
    np.testing.assert_allclose(end.sizes_um[:, 0], (np.array([5, 8]) + 1.8) ** 2, rtol=1e-5)
    np.testing.assert_allclose(end.sizes_um[:, 1], np.array([50, 80]) * np.exp(0.72), rtol=1e-5)


def test_an_additive_slows_one_face_and_stops_another():
    additive = Additive(2.0, np.array([0.5, 2.0]), np.array([0.8, 1.5]))
    end = after_an_hour(ROD, Growth(np.full(2, 0.1), np.ones(2)), [[50, 50]], additive=additive)
    np.testing.assert_allclose(end.sizes_um, [[50 + 36 * 0.6, 50]])


def test_steady_nucleation_gives_sizes_spread_evenly():
    nucleation = Nucleation(1e5, 2, np.array([0.01]))
    end = after_an_hour(CUBE, Growth(np.array([0.2]), np.ones(1)), [[10]], nucleation=nucleation)
    moments = [end.number_per_kg @ end.sizes_um[:, 0] ** power for power in range(4)]
    np.testing.assert_allclose(moments, [3.6e6 * 72**p / (p + 1) for p in range(4)], rtol=3e-3)


def test_secondary_nuclei_take_their_mass_from_the_solution():
    substance = replace(KDP, nucleation=Nucleation(1e6, 2, np.array([1.0, 2.0]), solids_order=1))
    start = seeded(substance, np.array([[40.0, 80]]), 3, KDP.solubility(35.0))
    cooling = Profile(HOUR.time_s, np.array([35.0, 28]))
    end = simulate(substance, start, cooling, cooling.time_s).at(-1)
    assert end.number_per_kg.sum() > 1.1 * start.number_per_kg.sum()
    width_um, length_um = end.sizes_um.T
    volume_um3 = width_um**2 * (length_um - 2 / 3 * width_um * np.tan(np.radians(43)))
    solids = 2338e-15 * volume_um3 @ end.number_per_kg
    assert solids + end.concentration_g_per_kg == pytest.approx(3 + KDP.solubility(35.0))


def test_a_vanished_face_returns_as_soon_as_it_is_the_slower():
    # {100} outruns the corners of the octahedron while it is cold, and lags once it is warm.
    growth = Growth(np.array([0.1, 1.0, 9.0]), np.array([1.0, 2.0, 1.0]))
    profile = Profile(np.array([0, 1800, 1801, 3600.0]), np.array([16, 16, 20, 20.0]))
    end = after_an_hour(POTASH_ALUM, growth, [[50, 80, 60]], profile)
    halfway_um = 50 + 0.0375 * 1800
    expected_um = [halfway_um + 18, np.sqrt(3) * halfway_um + 18]
    np.testing.assert_allclose(end.sizes_um[0, :2], expected_um, rtol=2e-3)
    assert POTASH_ALUM.areas_um2(end.sizes_um[0])[1] > 100


def test_a_batch_agrees_with_crystals_grown_one_by_one(rng):
    vessel = Crystalliser(Family(80, 0.3, 0.5, 0.1), 3, 35, rng)
    classes_um = size_classes(vessel.sizes_um[::-1].T, np.ones(2000))
    start = seeded(KDP, classes_um, 3, vessel.concentration_g_per_kg)
    cooling = Profile(np.array([0, 3000, 3600.0]), np.array([35, 27, 27.0]))
    end = simulate(KDP, start, cooling, HOUR.time_s).at(-1)
    vessel.run_until(3600, cooling.at)
    np.testing.assert_allclose(end.mean_sizes_um[::-1], vessel.sizes_um.mean(axis=1), rtol=0.015)
    assert end.aspect_ratios[0] == pytest.approx(vessel.aspect_ratio, rel=0.005)
    assert end.concentration_g_per_kg == pytest.approx(vessel.concentration_g_per_kg, rel=2e-4)


def test_variants_come_out_as_they_do_alone():
    start = seeded(KDP, np.array([[40.0, 80], [50, 90]]), 3, KDP.solubility(35.0))
    temperatures_c = np.array([[35.0, 30], [35, 25], [35, 36]])
    together = simulate(KDP, start, Profile(HOUR.time_s, temperatures_c), HOUR.time_s).at(-1)
    for index, one in enumerate(temperatures_c):
        alone = simulate(KDP, start, Profile(HOUR.time_s, one), HOUR.time_s).at(-1)
        np.testing.assert_allclose(together.at(index).sizes_um, alone.sizes_um, rtol=1e-4)
    np.testing.assert_allclose(together.at(2).sizes_um, start.sizes_um)


def test_classes_share_out_a_bin_that_straddles_them():
    classes_um = size_classes(np.array([[4.0, 40], [1, 10]]), np.array([3.0, 1]), count=2)
    np.testing.assert_allclose(classes_um, [[2.5, 25], [4, 40]])


def test_solubility_between_two_points_is_exponential():
    assert solubility_through({40: 400, 20: 100})(np.array(30.0)) == pytest.approx(200)
