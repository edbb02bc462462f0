import numpy as np
import pytest
from scipy.integrate import quad

from chordwise.chords.kernels.li_wilkinson import (
    chord_probabilities,
    share_longer,
    transformation_matrix,
)

EDGES_UM = np.geomspace(1, 1000, 101)


def test_circle_matches_the_closed_form():
    longer = np.sqrt(np.clip(1 - (EDGES_UM / 120) ** 2, 0, None))
    found = chord_probabilities(EDGES_UM, np.array([120.0]), np.array([[1.0]])).ravel()
    np.testing.assert_allclose(found, -np.diff(longer), atol=1e-12)


@pytest.mark.parametrize("ratio", [0.05, 0.3, 0.8])
@pytest.mark.parametrize("relative_chord", [0.01, 0.05, 0.3, 0.6, 0.97])
def test_closed_form_is_the_papers_angular_integral(relative_chord, ratio):
    def at_angle(alpha):
        t = np.tan(alpha)
        return np.sqrt(max(1 - (ratio**2 + t**2) / (1 + t**2) * (relative_chord / ratio) ** 2, 0))

    breaks = np.geomspace(1e-3, 1.5, 40)
    expected = quad(at_angle, 0, np.pi / 2, points=breaks, limit=500)[0] / (np.pi / 2)
    assert share_longer(np.array(relative_chord), ratio) == pytest.approx(expected, abs=1e-6)


@pytest.mark.parametrize("ratio", [0.1, 0.4, 1.0])
def test_matches_chords_sampled_at_random(ratio, rng):
    a, b, count = 75.0, 75.0 * ratio, 400_000
    angle = rng.uniform(0, np.pi, count)
    dx, dy = np.cos(angle), np.sin(angle)
    offset = rng.uniform(-1, 1, count) * np.hypot(a * dy, b * dx)
    x, y = -offset * dy, offset * dx
    # Where the line (x, y) + t (dx, dy) meets the ellipse.
    p, q = (dx / a) ** 2 + (dy / b) ** 2, x * dx / a**2 + y * dy / b**2
    chords_um = 2 * np.sqrt(q**2 - p * ((x / a) ** 2 + (y / b) ** 2 - 1)) / p
    sampled = np.histogram(chords_um, EDGES_UM)[0] / count
    found = chord_probabilities(EDGES_UM, np.array([2 * a]), np.array([[ratio]])).ravel()
    assert np.all(abs(found - sampled) <= 5 * np.sqrt(found / count) + 1e-5)


def test_matrix_is_the_mean_over_subgroups_times_length():
    edges_um, length_um = np.append(0, EDGES_UM), np.array([20.0, 300.0])
    array = chord_probabilities(edges_um, length_um, np.array([[0.2, 0.5, 1], [0.1, 0.2, 0.3]]))
    assert array.shape == (101, 2, 3)
    np.testing.assert_allclose(array.sum(axis=0), 1)
    np.testing.assert_allclose(transformation_matrix(array, length_um).sum(axis=0), length_um)
