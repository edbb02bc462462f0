from dataclasses import replace

import numpy as np
import pytest
import xarray as xr

from chordwise.core.caveats import warnings_of
from chordwise.core.grids import RATIOS, SIZES_UM
from chordwise.geometry.profile import STATIONS
from chordwise.shape.habit import choose_solid
from chordwise.shape.prior import _sampling_errors, shape_prior
from chordwise.shape.settings import ShapeModelSettings
from chordwise.shape.time_windows import moved_to
from chordwise.simulation.habits import Prism, Spheroid
from chordwise.simulation.slurry import Family, Slurry

AUTO = ShapeModelSettings()


def median_ratio(prior, length_um, case=0):
    mean_log = prior["aspect_probability"].values[case] @ np.log(RATIOS)
    return np.exp(np.interp(length_um, SIZES_UM, mean_log))


@pytest.mark.parametrize("tumbling", [False, True])
@pytest.mark.parametrize(
    ("habit", "slope_deg"), [(Spheroid(), None), (Prism(0), 0), (Prism(45), 45)]
)
def test_the_habit_is_recognised(habit, slope_deg, tumbling, shapes_of, rng):
    shapes = shapes_of(Slurry((Family(100, 0.3, 0.3, 0.15),), habit, tumbling), 2000, rng)
    solid = choose_solid(shapes, tumbling, AUTO)
    assert solid.habit == ("ellipse" if slope_deg is None else "prism")
    assert slope_deg is None or solid.cap_slope_deg == pytest.approx(slope_deg, abs=5)


def test_an_unfamiliar_habit_gets_its_own_outline(shapes_of, rng):
    shapes = shapes_of(Slurry((Family(100, 0.3, 0.2),)), 50, rng)
    shapes["width_profile"].values[:] = 1 - STATIONS + 1e-15  # diamonds
    solid = choose_solid(shapes, False, AUTO)
    assert solid.habit == "outline"
    assert solid.volume(0.2) == pytest.approx(np.pi * 0.1**2 / 3)  # two cones
    assert median_ratio(shape_prior(shapes, None, AUTO), 100) == pytest.approx(0.2, rel=0.05)
    assert choose_solid(shapes, False, replace(AUTO, habit="ellipse")).habit == "ellipse"


def test_objects_too_small_to_measure_do_not_fatten_the_prior(shapes_of, rng):
    needles = Slurry((Family(70, 0.45, 0.2, 0.3, -0.3),))
    shapes = shapes_of(needles, 3000, rng, min_area_um2=600)
    assert shapes["aspect_ratio"][shapes["length_um"] < 60].median() > 0.28
    lengths_um = np.array([45, 70, 180])
    found = median_ratio(shape_prior(shapes, None, AUTO), lengths_um)
    np.testing.assert_allclose(found, 0.2 * (lengths_um / 70) ** -0.3, rtol=0.06)


def test_objects_lost_at_the_edge_are_made_up_for(shapes_of, rng):
    thin, fat = (shapes_of(Slurry((Family(100, 0.2, r, 0.05),)), 200, rng) for r in (0.2, 0.8))
    fat["edge_weight"] *= 3
    prior = shape_prior(xr.concat([thin, fat], "object"), None, AUTO)
    at_100 = prior["aspect_probability"].values[0, SIZES_UM.searchsorted(100)]
    assert at_100[RATIOS > 0.4].sum() == pytest.approx(0.75, abs=0.04)


def test_projection_is_undone_for_tumbling_particles(shapes_of, rng):
    shapes = shapes_of(Slurry((Family(100, 0.3, 0.25, 0.15),), tumbling=True), 600, rng)
    assert shapes["aspect_ratio"].mean() > 0.33
    assert median_ratio(shape_prior(shapes, None, AUTO, True), 100) == pytest.approx(0.25, rel=0.04)


def test_a_few_long_needles_among_many_beads_keep_their_shape(shapes_of, rng):
    beads = shapes_of(Slurry((Family(50, 0.15, 0.9, 0.05),)), 500, rng)
    needles = shapes_of(Slurry((Family(400, 0.15, 0.2, 0.05),)), 4, rng)
    prior = shape_prior(xr.concat([beads, needles], "object"), None, AUTO)
    np.testing.assert_allclose(median_ratio(prior, [50, 400, 900]), [0.9, 0.2, 0.2], rtol=0.12)
    error = np.interp([50, 400, 3000], SIZES_UM, np.linalg.norm(prior["shape_error"][0], axis=0))
    assert error[0] < error[1] < error[2]


def test_the_prior_follows_a_run_without_lagging_at_its_ends(shapes_of, rng):
    ratios = np.geomspace(0.6, 0.2, 60)
    frames = [
        shapes_of(Slurry((Family(100, 0.3, ratio, 0.1),)), 10, rng, time_s=30 * index)
        for index, ratio in enumerate(ratios)
    ]
    prior = shape_prior(xr.concat(frames, "object"), None, AUTO, series=True)
    assert median_ratio(prior, 100, 0) == pytest.approx(0.6, rel=0.04)
    assert median_ratio(prior, 100, -1) == pytest.approx(0.2, rel=0.04)


@pytest.mark.parametrize("ratio", [0.05, 0.37, 0.9, 1.0])
def test_a_given_ratio_is_the_mean_of_the_first_case(ratio):
    prior = shape_prior(None, ratio, AUTO)
    assert prior["aspect_probability"].values[0, 100] @ RATIOS == pytest.approx(ratio, rel=0.01)


def test_one_object_gives_a_prior_and_a_warning(shapes_of, rng):
    prior = shape_prior(shapes_of(Slurry((Family(100, 0, 0.5),)), 1, rng), None, AUTO)
    assert median_ratio(prior, 100) == pytest.approx(0.5, rel=0.03)
    assert "Few objects" in warnings_of(prior)[0]


def test_tumbling_blocks_are_not_taken_for_pointed_rods(shapes_of, rng):
    shapes = shapes_of(Slurry((Family(100, 0.2, 0.45, 0.1),), Prism(0), True), 400, rng)
    assert median_ratio(shape_prior(shapes, None, AUTO, True), 100) == pytest.approx(0.45, rel=0.06)


def test_a_window_follows_a_bend_in_the_shape_but_not_noise(rng):
    times_s = np.linspace(0, 600, 200)
    bent, noise = np.exp(-times_s / 250), rng.normal(0, 0.1, 200)
    moved, variance = moved_to(0, times_s, bent + noise)
    assert moved.mean() == pytest.approx(1, abs=0.07)  # a straight line gives 0.79
    assert moved.std() == pytest.approx(0.1, rel=0.15) and 0.01 < variance**0.5 < 0.03
    assert moved_to(0, times_s, noise)[0].mean() == pytest.approx(0, abs=0.025)
    assert moved_to(0, np.full(5, 9.0), noise[:5])[1] == 0


def test_the_errors_of_a_familys_level_and_trend_are_those_of_repeated_samples(rng):
    log_length, at = rng.normal(5, 0.4, 300), np.array([4.0, 6.0])
    log_ratios = rng.normal(-1, 0.3, (300, 2000))
    slopes, levels = np.polyfit(log_length, log_ratios, 1)
    scatter = (levels + slopes * at[:, None]).std(axis=1)
    errors = _sampling_errors(log_length, log_ratios[:, 0], np.ones(300), at)
    assert np.linalg.norm(errors, axis=0) == pytest.approx(scatter, rel=0.15)
