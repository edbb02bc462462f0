import numpy as np
import pytest
from scipy.integrate import solve_ivp

from chordwise.chords.kernels.hit_weighted import RELATIVE_CHORDS
from chordwise.chords.kernels.spheroid import plate_hits_longer, share_shorter
from chordwise.process.two_shapes import observer
from chordwise.process.two_shapes.cohorts import Cohorts
from chordwise.process.two_shapes.growth import Growth


def spheroid_chords(elongation, rng, count=300_000):
    """Chords and heights across the scan, for a diameter of 1, from the solid's quadratic form."""
    axis = rng.normal(size=(count, 3))
    axis = axis[:, :2] / np.linalg.norm(axis, axis=1, keepdims=True)
    shadow = (np.eye(2) + (elongation**2 - 1) * axis[:, :, None] * axis[:, None]) / 4
    top = np.sqrt(shadow[:, 1, 1])
    across = np.sqrt(1 - rng.uniform(-1, 1, count) ** 2)
    return 2 * np.sqrt(np.linalg.det(shadow)) / top * across, 2 * top


@pytest.mark.parametrize("elongation", [0.2, 1, 3])
def test_the_published_kernel_matches_sampled_spheroids(elongation, rng):
    chords, _ = spheroid_chords(elongation, rng)
    shares = np.array([0.05, 0.3, 0.6, 0.9, 0.99])
    found = share_shorter(np.quantile(chords, shares), elongation)
    assert found == pytest.approx(shares, abs=0.004)


def test_plates_match_sampled_ones_weighted_by_their_height(rng):
    chords, heights = spheroid_chords(0.15, rng)
    lengths = np.array([0.01, 0.1, 0.2, 0.5, 0.9])
    found = np.interp(lengths, RELATIVE_CHORDS, plate_hits_longer(0.15, tumbling=True))
    assert found == pytest.approx((heights * (chords > lengths[:, None])).mean(axis=1), abs=0.004)


@pytest.mark.parametrize(("rate", "exponent"), [(0.5, 0), (0.5, 1), (-0.3, -1), (0.2, -2)])
def test_characteristics_solve_the_growth_law_across_its_limits(rate, exponent):
    start_um, time_s = np.array([5.0, 40, 180, 260]), np.linspace(0, 200, 5)

    def speed(_, length_um):
        return rate * (length_um.clip(20, 200) / 100) ** exponent

    exact = solve_ivp(speed, (0, 200), start_um, t_eval=time_s, rtol=1e-9, atol=1e-9).y.T
    assert Growth(rate, exponent, 20, 200).after(start_um, time_s) == pytest.approx(exact, rel=1e-5)


def test_size_dependent_growth_conserves_seeds_and_only_adds_nuclei():
    cohorts = Cohorts(Growth(0.1, -1, 1, 500), np.linspace(0, 1000, 6))
    totals = cohorts.in_bins(np.geomspace(1, 500, 80)).sum(axis=1)
    seeds = totals[0] > 0
    assert 0 < seeds.sum() < len(seeds)
    np.testing.assert_allclose(totals[:, seeds] / totals[0, seeds], 1, rtol=1e-6)
    assert (totals[-1, ~seeds] > 0).all()


def test_the_composed_observer_equals_stepping_and_its_gain_is_near_the_limit(rng):
    kernel, weight = rng.random((6, 8, 5)), rng.random((6, 5))
    truth = rng.random(5)
    data, step = (kernel * weight[:, None]) @ truth, observer.stable_step(kernel, weight)
    state = np.zeros(5)
    for now in 2 * [*range(6), *range(5, -1, -1)]:
        state -= step * kernel[now].T @ (kernel[now] @ (weight[now] * state) - data[now])
    early, late = observer.nudge(kernel, weight, data, (4, 2000))
    assert early == pytest.approx(state)
    assert late == pytest.approx(truth, abs=1e-6)
    assert abs(observer.nudge(kernel, weight, data, (20,), 8 * step)).max() > 1e3


@pytest.mark.parametrize(
    ("radii", "elongations", "met"),
    [((1, 1), (0.5, 2), True), ((1, 1), (1, 2), False), ((2, 1), (0.5, 2), False)],
)
def test_geometric_condition(radii, elongations, met):
    assert observer.meets_geometric_condition(np.array(radii), elongations) is met
