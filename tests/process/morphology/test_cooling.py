import numpy as np
import pytest

from chordwise.process.morphology.balance import Profile, seeded, simulate
from chordwise.process.morphology.controller import Controller
from chordwise.process.morphology.cooling import Batch, Limits, optimise_cooling
from chordwise.process.morphology.substances import KDP, POTASH_ALUM
from chordwise.validation.cases import shape_control

KNOTS_S = np.linspace(0, 7200, 7)


def test_both_ratios_of_potash_alum_are_reached_within_the_rate_bounds():
    start = seeded(POTASH_ALUM, np.array([[100.0, 115, 108]]), 3, POTASH_ALUM.solubility(35.0))
    limits = Limits(25, 0.4 / 60, most_dissolved_g_per_kg=165)
    hidden = Profile(KNOTS_S, np.array([35, 28, 27, 26.5, 26, 25.5, 25]))
    target, linear = (
        simulate(POTASH_ALUM, start, profile, KNOTS_S).at(-1).aspect_ratios
        for profile in (hidden, Profile(KNOTS_S, np.linspace(35, 25, 7)))
    )
    assert abs(linear / target - 1).max() > 0.03
    recipe = optimise_cooling(Batch(POTASH_ALUM, start, KNOTS_S, 35, target, limits))
    np.testing.assert_allclose(recipe.end.aspect_ratios, target, rtol=0.005)
    rates_c_per_min = -np.diff(recipe.profile.temperature_c) / 20
    assert 0 <= rates_c_per_min.min() < rates_c_per_min.max() < 0.4001


def test_the_controller_keeps_the_past_and_refuses_a_measurement_out_of_order():
    start = seeded(KDP, np.array([[40.0, 80]]), 2, KDP.solubility(35.0))
    controller = Controller(Batch(KDP, start, KNOTS_S, 35, np.array([0.42]), Limits(25, 0.01, 275)))
    before, past_s = controller.profile, np.linspace(0, 3000, 9)
    expected_um = simulate(KDP, start, before, past_s).at(-1).mean_sizes_um
    controller.update(3000, expected_um * [1, 1.06])
    np.testing.assert_allclose(controller.profile.at(past_s), before.at(past_s))
    assert controller.log_speeds[1] > controller.log_speeds[0] + 0.05
    with pytest.raises(ValueError, match="later time"):
        controller.update(2000, expected_um)


def test_one_early_stray_measurement_does_not_spend_the_cooling():
    controller = Controller(batch := shape_control.batch())
    expected_um = batch.history(controller.profile, np.array([0, 900.0])).at(-1).mean_sizes_um
    controller.update(900, expected_um * [1.04, 0.96])
    assert not controller.recipe.reached
    assert controller.profile.at(3600) > 34
