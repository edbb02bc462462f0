import numpy as np
import pytest
from scipy.optimize import approx_fprime

from chordwise.fusion.mixture import Mixtures, Objective
from chordwise.fusion.pareto_curve import (
    evenly_spaced_weights,
    knee_of,
    non_dominated,
    pareto_curve,
    tsvd_start,
)
from chordwise.fusion.peaks import peaks_among

LOG_SIZES = np.linspace(0, 6, 100)
MIXTURES = Mixtures(LOG_SIZES, 6.0)


def bump(centre, width=0.3):
    curve = np.exp(-(((LOG_SIZES - centre) / width) ** 2) / 2)
    return curve / curve.sum()


def blurred_view(amounts):
    matrix = 3e3 * np.array([bump(centre, 0.2) for centre in LOG_SIZES[::2]])
    return Objective(matrix, matrix @ amounts)


def test_slopes_match_finite_differences(rng):
    parameters, objective = rng.normal(0, 0.5, (3, 3)), blurred_view(bump(3))

    def fitted(flat):
        return objective.fitted(MIXTURES.amounts(flat.reshape(-1, 3)))

    slopes = objective.slopes(MIXTURES.amounts(parameters), MIXTURES.slopes(parameters))
    assert slopes == pytest.approx(approx_fprime(parameters.ravel(), fitted, 1e-7), abs=1e-3)


def test_tsvd_starts_at_both_modes():
    truth = 0.6 * bump(1.5) + 0.4 * bump(4.5)
    start = MIXTURES.amounts(tsvd_start(MIXTURES, blurred_view(truth), 2))
    assert start / start.sum() == pytest.approx(truth, abs=0.002)


def test_the_knee_between_mirror_images_lies_midway():
    curve = pareto_curve(MIXTURES, (blurred_view(bump(2.9)), blurred_view(bump(3.1))))
    assert curve.modes == 1
    assert np.average(LOG_SIZES, weights=curve.amounts[curve.knee]) == pytest.approx(3, abs=0.01)
    assert curve.objectives[[0, -1]] == pytest.approx(np.array([[1, 0], [0, 1]]), abs=1e-3)


def test_modes_are_added_until_the_richer_sensor_is_fitted():
    truth = 0.6 * bump(1.5) + 0.4 * bump(4.5)
    curve = pareto_curve(MIXTURES, (blurred_view(bump(1.5)), blurred_view(truth)))
    assert curve.modes == 2
    assert curve.alone[1] / curve.alone[1].sum() == pytest.approx(truth, abs=1e-4)


def test_dominated_points_and_copies_are_dropped():
    points = np.array([[1, 0], [0.5, 0.5], [0.5, 0.6], [0.5, 0.5], [0, 1]])
    assert non_dominated(points).tolist() == [True, True, False, False, True]


def test_the_knee_of_a_hyperbola_is_its_vertex():
    second = np.geomspace(0.1, 10, 21)
    assert knee_of(np.column_stack([1 / second, second])) == 10


def test_new_weights_give_equal_steps_along_the_curve():
    second = np.linspace(0, 1, 12)
    weights = evenly_spaced_weights(np.column_stack([np.exp(-8 * second), second]))
    # The minimum of w exp(-8 x) + (1 - w) x.
    solved = np.log(8 * weights / (1 - weights)) / 8
    steps = np.hypot(np.diff(solved), np.diff(np.exp(-8 * solved)))
    assert steps[:-3] == pytest.approx(1 / 11, rel=0.05)


def test_a_peak_is_credited_to_the_curves_that_have_it():
    curves = {"both": bump(4), "chords": 0.9 * bump(4.05) + 0.1 * bump(2), "light": bump(4)}
    false, true = peaks_among(curves)
    assert LOG_SIZES[[false.top, true.top]] == pytest.approx([2, 4], abs=0.05)
    assert [name for name in curves if false.supported_by(name)] == ["chords"]
    assert all(map(true.supported_by, curves))
