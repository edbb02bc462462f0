import numpy as np
import pytest

from chordwise.chords.stuck import without_stuck
from chordwise.simulation.habits import Prism
from chordwise.simulation.probe import Probe
from chordwise.simulation.slurry import Family, Slurry

PRISMS = Slurry((Family(90, 0.35, 0.4, 0.2),), Prism())
LAYOUTS = {"log": np.logspace(0, 3, 101), "linear": np.linspace(0, 800, 401)}


@pytest.mark.parametrize("layout", LAYOUTS)
@pytest.mark.parametrize(("chord_um", "chords"), [(310, 60), (123, 250), (41, 1200)])
def test_a_stuck_particle_is_found_and_only_its_chords_are_removed(layout, chord_um, chords, rng):
    edges_um = LAYOUTS[layout]
    clean = np.array([Probe(edges_um).scan(PRISMS, 10_000, rng) for _ in range(4)])
    counts = clean.copy()
    counts[1] += np.histogram(chord_um * rng.normal(1, 0.01, chords), edges_um)[0]
    found = without_stuck(counts / 7, edges_um)
    assert np.isfinite(found.chord_um).tolist() == [False, True, False, False]
    assert found.chord_um[1] == pytest.approx(chord_um, rel=0.06)
    assert 7 * found.counts[1].sum() == pytest.approx(clean[1].sum(), abs=0.2 * chords)
    assert "in 1 of 4 scans" in found.warnings()[0]


@pytest.mark.parametrize("spread", [0.005, 0.03, 0.08])
@pytest.mark.parametrize("size_um", [97, 100, 103])
@pytest.mark.parametrize("habit", ["beads", "beads among others"])
def test_a_true_narrow_mode_is_kept(habit, size_um, spread, rng):
    slurry = {
        "beads": Slurry((Family(size_um, spread),)),
        "beads among others": Slurry((Family(size_um, spread), Family(60, 0.5, number_share=4))),
    }[habit]
    counts = Probe().scan(slurry, 30_000, rng)[None]
    found = without_stuck(counts, Probe().edges_um)
    assert not found.warnings()
    np.testing.assert_array_equal(found.counts, counts)


@pytest.mark.parametrize("width_um", [97, 100, 103])
def test_the_peak_at_the_width_of_identical_rods_is_kept(width_um, rng):
    counts = Probe().scan(Slurry((Family(15 * width_um, 0.005, 1 / 15),), Prism()), 30_000, rng)
    assert not without_stuck(counts[None], Probe().edges_um).warnings()


def test_a_peak_too_faint_for_one_scan_shows_in_the_repeats(rng):
    counts = np.array([Probe().scan(PRISMS, 3000, rng) for _ in range(12)])
    counts[:, 85] += 5
    assert not without_stuck(counts, Probe().edges_um).warnings()
    assert without_stuck(counts, Probe().edges_um, repeats=True).counts[:, 85].sum() < 5
