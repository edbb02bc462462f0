import numpy as np
import pytest

from chordwise.campaign.in_memory import estimate_sizes
from chordwise.campaign.settings import Settings
from chordwise.chords.measured import representative_cld
from chordwise.chords.published.fit import balancing_lambda1, common_lambda1
from chordwise.chords.published.prior import Candidate, method1_prior
from chordwise.chords.published.settings import SmoothingSettings
from chordwise.chords.published.smoothing import oscillates, second_derivative, smooth_by_rule
from chordwise.chords.published.window import window_matrix, window_residuals
from chordwise.core.caveats import warnings_of
from chordwise.core.distribution import normalised
from chordwise.fitting.least_squares import solve_nonnegative, squared_residual
from chordwise.shape.settings import Method1Settings
from chordwise.simulation.probe import Probe
from chordwise.simulation.slurry import Family, Slurry

BEADS = Slurry((Family(90, 0.3),))


@pytest.fixture(scope="module")
def bead_counts():
    return Probe().scan(BEADS, 200_000, np.random.default_rng(3))


def test_simulated_beads_are_recovered(bead_counts, cld_of):
    result = estimate_sizes("method1", cld_of(bead_counts, Probe().edges_um), None, 1.0, Settings())
    assert float(result["dv50_um"]) == pytest.approx(90 * np.exp(3 * 0.3**2), rel=0.04)
    assert float(result["fit_error"]) < 0.03
    assert not oscillates(result["volume_fraction"].values)


def test_scale_of_the_counts_does_not_matter(bead_counts, cld_of):
    plain, scaled = (
        estimate_sizes("method1", cld_of(bead_counts * k, Probe().edges_um), None, 0.8, Settings())
        for k in (1, 1 / 64)
    )
    assert float(scaled["dv50_um"]) == pytest.approx(float(plain["dv50_um"]), rel=1e-6)


def test_chords_that_no_particles_could_give_are_flagged(cld_of):
    comb = np.tile([1000.0, 0.0], 50)
    result = estimate_sizes("method1", cld_of(comb, Probe().edges_um), None, 0.3, Settings())
    assert any("Poor fit" in message for message in warnings_of(result))


def test_skipping_hopeless_windows_keeps_the_best_one(rng):
    probe = Probe(np.geomspace(1, 1000, 21))
    shares = normalised(probe.scan(BEADS, 20_000, rng))
    candidate = Candidate(method1_prior(None, 0.9, Method1Settings(size_bins=8)), 0)
    found = window_residuals(probe.edges_um, shares, candidate, coarse_steps=20)
    plain = {}
    for window in ((low, high) for high in range(21) for low in range(high)):
        matrix = window_matrix(probe.edges_um, window, candidate)
        plain[window] = squared_residual(matrix, solve_nonnegative(matrix, shares), shares)
    assert found.keys() == plain.keys()
    assert np.isinf(list(found.values())).sum() > 100
    assert min(found, key=found.get) == min(plain, key=plain.get)
    assert min(found.values()) == pytest.approx(min(plain.values()))


def test_lambda1_is_the_first_rung_where_the_penalty_reaches_the_misfit():
    # X = 1 / (1 + lambda): T1 = (lambda X)^2 + 0.01 and T2 = lambda X^2, starting from 0.01.
    assert balancing_lambda1(np.array([[1.0], [0.0]]), np.array([1.0, 0.1])) == pytest.approx(0.05)
    assert common_lambda1(np.array([2.0, 4.0, 6.0])) == pytest.approx(2)


def test_second_derivative_is_exact_for_a_parabola_on_an_uneven_grid():
    length_um = np.geomspace(2, 500, 12)
    np.testing.assert_allclose(second_derivative(length_um) @ (3 * length_um**2 - length_um), 6)


def test_smoothing_removes_ripples_but_keeps_two_modes(rng):
    length_um = np.linspace(10, 200, 60)
    truth = np.exp(-(((length_um - 60) / 15) ** 2)) + np.exp(-(((length_um - 150) / 15) ** 2))
    blur = np.exp(-(((length_um[:, None] - length_um) / 8) ** 2))
    data = blur @ truth + rng.normal(0, 0.01, 60)
    assert oscillates(solve_nonnegative(blur, data))
    smooth, lambda2 = smooth_by_rule(blur, data, length_um, np.ones(60), SmoothingSettings())
    assert lambda2 > 0
    assert abs(smooth - truth).max() < 0.1


def test_a_short_series_gives_its_last_scan_with_chords_and_says_so(cld_of):
    cld = cld_of([[0, 0], [2, 4], [6, 8], [0, 0]], np.array([1.0, 10, 100]))
    last = representative_cld(cld, series=True)
    assert last["counts"].values.tolist() == [6, 8]
    assert "scan 3" in warnings_of(last)[0]
    assert representative_cld(cld, series=False)["counts"].values.tolist() == [2, 3]


def test_sizes_of_no_importance_do_not_stop_the_smoothing():
    length_um, bins = np.geomspace(10, 300, 40), np.arange(40)
    blur = np.exp(-(((bins[:, None] - bins) / 3) ** 2))
    data = blur @ (np.isin(bins, [3, 6]) + 1.0 * (bins == 30))
    no_drift = SmoothingSettings(max_size_drift=1e-9)
    lambdas = [
        smooth_by_rule(blur, data, length_um, importance, no_drift)[1]
        for importance in (1.0 * (bins == 30), np.ones(40))
    ]
    assert lambdas[0] > 1000 * lambdas[1]
