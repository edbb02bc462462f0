import numpy as np
import pytest
from scipy.spatial import ConvexHull

from chordwise.simulation.camera import Camera
from chordwise.simulation.habits import Prism, Spheroid
from chordwise.simulation.probe import Probe
from chordwise.simulation.slurry import Family, Slurry


@pytest.mark.parametrize("habit", [Spheroid(), Prism(), Prism(0)])
@pytest.mark.parametrize("tumbling", [False, True])
def test_mean_chord_is_cauchys_pi_area_over_perimeter(habit, tumbling, rng):
    slurry = Slurry((Family(100, 0.2, 0.3),), habit, tumbling)
    outlines = habit.silhouettes_um(slurry.draw(2000, rng))
    hulls = [ConvexHull(np.column_stack([points.real, points.imag])) for points in outlines]
    expected_um = np.pi * sum(h.volume for h in hulls) / sum(h.area for h in hulls)
    assert Probe().chords_um(slurry, 50_000, rng).mean() == pytest.approx(expected_um, rel=0.02)


def test_a_tumbling_cube_shows_a_quarter_of_its_surface(rng):
    cubes = Slurry((Family(10, 0),), Prism(0), tumbling=True)
    outlines = cubes.habit.silhouettes_um(cubes.draw(2000, rng))
    areas = [ConvexHull(np.column_stack([p.real, p.imag])).volume for p in outlines]
    assert np.mean(areas) == pytest.approx(600 / 4, rel=0.01)


def test_true_sizes_follow_the_log_normal(rng):
    truth = Slurry((Family(60, 0.5, 0.4, 0.1, -0.25),)).true_sizes(rng)
    assert truth["dn50_um"] == pytest.approx(60, rel=0.005)
    assert truth["dv50_um"] == pytest.approx(60 * np.exp(2.5 * 0.5**2), rel=0.005)


def test_splitting_adds_chords_and_keeps_their_total_length():
    beads = Slurry((Family(100, 0.1),))
    whole, split = (
        Probe(split_share=share).chords_um(beads, 20_000, np.random.default_rng(0))
        for share in (0, 0.4)
    )
    assert len(split) == pytest.approx(1.4 * len(whole), rel=0.01)
    assert split.sum() == pytest.approx(whole.sum())


def test_frames_show_discs_at_their_size_and_concentration(rng):
    camera = Camera(200, 300, 2.0, particles_per_frame=2, defocused_share=0)
    covered = np.mean([camera.frame(Slurry((Family(60, 0),)), rng) > 95 for _ in range(300)])
    assert covered == pytest.approx(2 * np.pi * 15**2 / (200 * 300), rel=0.15)
