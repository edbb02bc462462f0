import numpy as np
import pytest

from chordwise.chords.kernels.hit_weighted import RELATIVE_CHORDS, hits_longer
from chordwise.chords.kernels.matrix import TRUE_CHORD_EDGES_UM, integrate_over_bins
from chordwise.chords.response import Response
from chordwise.chords.response_priors import geometric
from chordwise.geometry.profile import STATIONS
from chordwise.geometry.solids import Solid
from chordwise.simulation.habits import Plate, Prism, Spheroid
from chordwise.simulation.probe import Probe
from chordwise.simulation.slurry import Family, Slurry

EDGES_UM = np.geomspace(1, 1000, 101)


def test_circle_matches_the_closed_form():
    expected = np.sqrt(np.clip(1 - RELATIVE_CHORDS**2, 0, None))
    np.testing.assert_allclose(hits_longer(Solid(), 1.0), expected, atol=5e-3)


@pytest.mark.parametrize("ratio", [0.03, 0.2, 1.0])
def test_a_rectangle_obeys_cauchy_and_crofton(ratio):
    hits = hits_longer(Solid("prism", cap_slope_deg=0), ratio)
    assert hits[0] == pytest.approx(2 * (1 + ratio) / np.pi, rel=1e-3)  # perimeter / pi
    assert np.trapezoid(hits, RELATIVE_CHORDS) == pytest.approx(ratio, rel=3e-3)  # area


def test_an_elliptic_outline_gives_the_ellipses_chords_and_volume():
    outline = Solid("outline", profile=tuple(np.sqrt(1 - STATIONS**2)))
    np.testing.assert_allclose(hits_longer(outline, 0.3), hits_longer(Solid(), 0.3), atol=0.02)
    assert outline.volume(0.3) == pytest.approx(np.pi / 6 * 0.3**2, rel=0.02)


@pytest.mark.parametrize("tumbling", [False, True])
@pytest.mark.parametrize(
    ("name", "habit", "ratio", "split", "half_seen_um"),
    [
        ("ellipse", Spheroid(), 0.15, 0, 0),
        ("prism", Prism(30), 0.3, 0, 4),
        ("ellipse", Spheroid(), 0.7, 0.4, 0),
        ("plate", Plate(0.2), 0.6, 0, 0),
    ],
)
def test_matches_beams_fired_at_particles(name, habit, ratio, split, half_seen_um, tumbling, rng):
    hits, spread, size_edges_um = 100_000, 0.2, np.geomspace(30, 300, 41)
    slurry = Slurry((Family(100, spread, ratio),), habit, tumbling)
    counted = Probe(EDGES_UM, split, half_seen_um).chords_um(slurry, hits, rng)
    whole = hits_longer(Solid(name, tumbling, 30, thickness_ratio=0.2), ratio)
    response = Response(geometric(split).with_half_seen(half_seen_um).mean, EDGES_UM)
    length_um = np.sqrt(size_edges_um[1:] * size_edges_um[:-1])
    number = np.exp(-((np.log(length_um / 100) / spread) ** 2) / 2)
    expected = response.counts(
        integrate_over_bins(np.tile(whole, (40, 1)), TRUE_CHORD_EDGES_UM, size_edges_um) @ number
    )
    expected *= hits / (whole[0] * number @ length_um)
    residual = (np.histogram(counted, EDGES_UM)[0] - expected) / np.sqrt(expected + 1)
    assert abs(residual).max() < 4.5
