import numpy as np
import pytest
from scipy.spatial import ConvexHull

from chordwise.core.distribution import normalised
from chordwise.geometry.crystals import KDP, POTASH_ALUM, ROD
from chordwise.process.morphology.balance import State
from chordwise.process.morphology.chords import chord_shares
from chordwise.simulation.habits import Prism
from chordwise.simulation.probe import Probe
from chordwise.simulation.slurry import Family, Slurry


@pytest.mark.parametrize("crystal", [ROD, KDP, POTASH_ALUM], ids=["rod", "kdp", "alum"])
def test_volume_area_and_reach_agree_with_the_hull_of_the_corners(crystal, rng):
    sizes_um = 100 * rng.lognormal(0, 0.3, (80, len(crystal.names)))
    corners = [crystal.vertices_um(one) for one in sizes_um]
    hulls = [ConvexHull(points) for points in corners]
    np.testing.assert_allclose(crystal.volume_um3(sizes_um), [h.volume for h in hulls], rtol=1e-10)
    np.testing.assert_allclose(crystal.areas_um2(sizes_um).sum(axis=1), [h.area for h in hulls])
    reach_um = [(points @ crystal.normals.T).max(axis=0) for points in corners]
    distances_um = crystal.touching(sizes_um) / crystal.size_per_distance
    np.testing.assert_allclose(distances_um[:, crystal.family_of_face], reach_um)


def test_a_prism_has_its_textbook_volume_and_areas():
    cap_um = 20 * np.tan(np.radians(43))
    sizes_um = np.array([40.0, 100.0])
    assert KDP.volume_um3(sizes_um) == pytest.approx(40**2 * (100 - 4 * cap_um / 3))
    expected = [4 * 40 * (100 - 2 * cap_um), 4 * 40 * np.hypot(20, cap_um)]
    np.testing.assert_allclose(KDP.areas_um2(sizes_um), expected)
    np.testing.assert_allclose(ROD.areas_um2(sizes_um), [16_000, 3200])


def test_faces_vanish_and_those_that_only_touch_add_nothing():
    assert len(POTASH_ALUM.faces_um(np.array([100.0, 110, 105]))) == 26
    for touching, family, faces, area in (
        ([np.sqrt(3), 1, np.sqrt(2)], 1, 6, 6),
        ([1, np.sqrt(3), np.sqrt(1.5)], 0, 8, 3 * np.sqrt(3)),
        ([np.sqrt(1.5), np.sqrt(2), 1], 2, 12, 3 * np.sqrt(2)),
    ):
        sizes_um = np.array(touching)
        assert [f for f, _ in POTASH_ALUM.faces_um(sizes_um)] == [family] * faces
        expected = area * np.eye(3)[family]
        np.testing.assert_allclose(POTASH_ALUM.areas_um2(sizes_um), expected, atol=1e-10)


@pytest.mark.parametrize("tumbling", [False, True])
def test_predicted_chords_match_beams_fired_at_single_crystals(tumbling, rng):
    families = (Family(60, 0, 0.6, number_share=3), Family(200, 0, 0.2))
    fired = normalised(Probe().scan(Slurry(families, Prism(), tumbling), 60_000, rng))
    state = State(np.array([[36.0, 60], [40, 200]]), np.array([3.0, 1]), np.array(0.0))
    predicted = chord_shares(KDP, state, Probe().edges_um, tumbling)
    assert abs(predicted.cumsum() - fired.cumsum()).max() < 0.008
