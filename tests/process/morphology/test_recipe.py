from dataclasses import replace

import numpy as np
import pytest

from chordwise.core.caveats import warnings_of
from chordwise.core.errors import InputError
from chordwise.geometry.lattice import stated_lattice
from chordwise.geometry.settings import CrystalSettings
from chordwise.geometry.structure import predict_habit
from chordwise.process.morphology.kinetics import identify
from chordwise.process.morphology.recipe import design_recipe
from chordwise.process.morphology.tables import closed_loop_rows, recipe_rows
from chordwise.process.morphology.trial import try_closed_loop
from chordwise.reports.figures.morphology_recipe import recipe_panels
from chordwise.simulation.crystalliser import RUNS, SEEDS, Crystalliser


def headings(result):
    return [message.split(":")[0] for message in warnings_of(result)]


def test_the_recipe_keeps_its_limits_and_works_in_the_vessel(kinetics, settings):
    asked = replace(settings, target_aspect_ratio=0.42, max_cooling_c_per_min=0.35)
    recipe = design_recipe(kinetics, asked)
    rows = recipe_rows(recipe)
    minutes, set_c = ([row[name] for row in rows] for name in ("time_min", "temperature_c"))
    assert recipe["reached"]
    assert min(set_c) >= 26
    assert -3.51 <= min(np.diff(set_c)) <= max(np.diff(set_c)) <= 0
    vessel, plain = (
        Crystalliser(SEEDS, RUNS["slow"][0], 35, np.random.default_rng(0)) for _ in "ab"
    )
    first = vessel.concentration_g_per_kg
    vessel.run_until(7200, lambda t: np.interp(t / 60, minutes, set_c))
    plain.run_until(7200, lambda t: 35 - 9 * t / 7200)
    # Noise of 1 % on the measured lengths and widths leaves the fitted shape up to 2.5 % off.
    assert vessel.aspect_ratio == pytest.approx(0.42, rel=0.03)
    change = vessel.aspect_ratio / plain.aspect_ratio - 1
    assert recipe["change_low"] < change < recipe["change_high"] < 0
    assert first - vessel.concentration_g_per_kg > 0.89 * (first - vessel.solubility_g_per_kg(26))


def test_a_target_out_of_reach_is_reported_with_the_nearest(kinetics, settings):
    recipe = design_recipe(
        kinetics, replace(settings, target_aspect_ratio=0.2, max_cooling_c_per_min=2)
    )
    nearest, linear = recipe["aspect_ratio"].values[-1]
    assert not recipe["reached"]
    assert 0.2 < nearest < 0.9 * linear
    assert f"the nearest to 0.2 is {nearest:.3f}" in recipe_rows(recipe)[0]["warnings"]
    assert "The recipe goes beyond the runs" in headings(recipe)


def test_impossible_limits_are_explained(kinetics, settings):
    asked = replace(settings, target_aspect_ratio=0.42)
    hurried = design_recipe(kinetics, replace(asked, batch_time_min=8))
    assert headings(hurried)[0] == "The yield is out of reach"
    for lowest_c, said in ((36, "leaves no cooling"), (5, "not given down to 5")):
        with pytest.raises(InputError, match=said):
            design_recipe(kinetics, replace(asked, lowest_temperature_c=lowest_c))


def vessel_after(rows, speed):
    minutes, set_c = ([row[name] for row in rows] for name in ("time_min", "temperature_c"))
    vessel = Crystalliser(SEEDS, RUNS["slow"][0], 35, np.random.default_rng(0), speed)
    vessel.run_until(7200, lambda t: np.interp(t / 60, minutes, set_c))
    return vessel


def test_an_additive_that_halves_the_widths_growth_is_planned_for(kinetics, settings):
    dosed = replace(
        settings,
        target_aspect_ratio=0.26,
        additive_mg_per_kg=20,
        additive_adsorption_kg_per_mg={"length": 0, "width": 0.2},
        additive_effectiveness={"length": 1, "width": 0.625},
    )
    recipe = design_recipe(kinetics, dosed)
    assert recipe["reached"]
    assert "Additive assumed" in headings(recipe)
    vessel = vessel_after(recipe_rows(recipe), speed=(1, 0.5))
    assert vessel.aspect_ratio == pytest.approx(0.26, rel=0.05)


def test_nuclei_are_counted_against_the_true_number_of_seeds(kinetics, settings):
    law = {"nucleation_per_kg_s": 2e6, "nucleation_order": 2, "crystal_density_kg_m3": 2338}
    recipe = design_recipe(kinetics, replace(settings, target_aspect_ratio=0.45, **law))
    one = recipe.sel(cooling="recipe")
    born = np.trapezoid(2e6 * one["supersaturation"].clip(0) ** 2, 60 * one["time_min"])
    seeds = Crystalliser(SEEDS, 1, 35, np.random.default_rng(0))
    seed_g = 2338e-15 * seeds.habit.volume_um3(*seeds.sizes_um).mean()
    expected = born / (born + RUNS["slow"][0] / seed_g)
    assert expected > 0.03
    assert recipe_rows(recipe)[-1]["nuclei_share"] == pytest.approx(expected, rel=0.15)
    assert "Nucleation assumed" in headings(recipe)


def test_the_simulated_loop_corrects_a_batch_that_grows_otherwise(kinetics, settings):
    factors = {"length": 0.9, "width": 1}
    asked = replace(settings, target_aspect_ratio=0.44, closed_loop_growth_factors=factors)
    recipe = design_recipe(kinetics, asked)
    with pytest.raises(InputError, match="a batch of 120 minutes"):
        try_closed_loop(kinetics, recipe, replace(asked, closed_loop_interval_min=100))
    usual = try_closed_loop(kinetics, recipe, replace(asked, closed_loop_growth_factors=None))
    assert 60 * usual["interval_min"] == pytest.approx(float(recipe["time_min"][-1]))
    trial = try_closed_loop(kinetics, recipe, replace(asked, closed_loop_interval_min=10))
    rows = closed_loop_rows(trial)
    misses = {}
    for name in ("recipe", "closed loop"):
        own = [row for row in rows if row["cooling"] == name]
        true_ratio = vessel_after(own, speed=(0.9, 1)).aspect_ratio
        assert own[-1]["aspect_ratio"] == pytest.approx(true_ratio, rel=0.03)
        misses[name] = abs(own[-1]["aspect_ratio"] - 0.44)
    assert misses["closed loop"] < misses["recipe"] / 2


def test_a_set_point_is_held_beside_the_recipe_and_linear_cooling(kinetics, settings):
    asked = replace(settings, target_aspect_ratio=0.44, supersaturation_set_point=0.011)
    asked = replace(asked, closed_loop_interval_min=5, max_cooling_c_per_min=1)
    recipe = design_recipe(kinetics, asked)
    trial = try_closed_loop(kinetics, recipe, replace(asked, supersaturation_noise_percent=0))
    assert list(trial["cooling"].values) == ["recipe", "supersaturation control", "linear"]
    held = trial["supersaturation"].sel(cooling="supersaturation control")
    # A moment is a minute, and the controller needs five readings to learn the pace.
    assert held.values[25:50] == pytest.approx(0.011, rel=0.1)
    assert "out of reach" not in trial.attrs["warnings"]
    as_percent = replace(asked, supersaturation_set_point=1.1, closed_loop_interval_min=30)
    assert "out of reach" in try_closed_loop(kinetics, recipe, as_percent).attrs["warnings"]


def test_a_structure_with_the_faces_of_kdp_gives_its_kinetics(runs, kinetics, settings):
    crystal = CrystalSettings(
        cell=(1, 1, np.tan(np.radians(43)), 90, 90, 90),
        point_group="4/mmm",
        forms=((1, 0, 0), (1, 0, 1)),
        relative_growth_rates=(1, 2),
    )
    asked = replace(settings, crystal="structure", target_aspect_ratio=0.44)
    found = identify(runs, asked, habit=predict_habit(stated_lattice(crystal), crystal))
    np.testing.assert_allclose(found["estimate"], kinetics["estimate"], rtol=0.01, atol=0.01)
    assert [panel.title for panel in recipe_panels(design_recipe(found, asked))][
        -1
    ] == "Predicted crystals"
