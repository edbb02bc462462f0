from pathlib import Path

import numpy as np
import pytest

from chordwise.campaign.config import checked_settings
from chordwise.core.caveats import warnings_of
from chordwise.core.errors import InputError
from chordwise.process.two_shapes.separate import separate_shapes
from chordwise.simulation.probe import Probe
from chordwise.simulation.slurry import Family
from chordwise.simulation.transformation import Polymorph, transform

EDGES_UM = np.geomspace(1, 1000, 51)
STEP_S = 200
TIME_S = STEP_S * np.arange(12.0)
BEADS = Polymorph(Family(120, 0.25, 0.9, 0.05), -0.04)
RODS = Polymorph(Family(50, 0.3, 0.25, 0.1, number_share=2), 0.08)
GIVEN = {"aspect_ratios": [0.9, 0.25], "growth_um_s": [-0.04, 0.08], "habits": ["spheroid"] * 2}
IDEAL_PROBE = {"split_share": 0, "half_seen_chord_um": 0}


@pytest.fixture
def simulate(rng):
    def call(polymorphs=(BEADS, RODS), time_s=TIME_S, tumbling=False, **optics):
        return transform(polymorphs, time_s, rng, 8000, Probe(EDGES_UM, **optics), tumbling, 8000)

    return call


@pytest.fixture
def separate(cld_of):
    """The result and the first words of its warnings."""

    def call(counts, probe=IDEAL_PROBE, **changes):
        settings = checked_settings({"two_shapes": GIVEN | changes, "probe": probe}, Path())
        cld = cld_of(counts, EDGES_UM, STEP_S)
        found = separate_shapes(cld, settings.two_shapes, settings.probe, tumbling=False)
        return found, {text.partition(":")[0] for text in warnings_of(found)}

    return call


def covers(found, truth):
    shares = truth.volume_shares.T
    return ((found["volume_share_low"] <= shares) & (shares <= found["volume_share_high"])).all()


def test_slowing_growth_with_split_chords_and_an_empty_scan(simulate, separate):
    # The factor falls from 2 to 0 over the run, and this is its integral.
    truth = simulate(time_s=2 * TIME_S - TIME_S**2 / TIME_S[-1], split_share=0.3)
    counts = np.vstack([truth.counts, np.zeros(50)])
    found, leads = separate(counts, {}, growth_pace=[[0, 2], [TIME_S[-1], 0]])
    assert leads == {"Scans left out"}
    assert found["volume_share"].values == pytest.approx(truth.volume_shares.T, abs=0.04)
    assert found["dv50_um"].values[:, -1] == pytest.approx(truth.dv50_um[-1], rel=0.08)
    assert float(found["split_share"]) == pytest.approx(0.3, abs=0.05)
    assert covers(found, truth)


def test_a_wrong_growth_rate_is_named_with_the_right_one(simulate, separate):
    truth = simulate()
    found, leads = separate(truth.counts, growth_um_s=[-0.04, 0.14])
    assert {"Poor two-shape fit", "Two-shape settings in doubt"} <= leads
    assert float(found["free_growth_um_s"][1]) == pytest.approx(0.08, rel=0.1)
    assert covers(found, truth)


def test_a_wrong_orientation_is_named(simulate, separate):
    truth = simulate(tumbling=True)
    found, leads = separate(truth.counts)
    assert "Orientation in doubt" in leads
    assert covers(found, truth)


def test_like_shapes_get_a_warning_and_a_wide_range(simulate, separate):
    twins = [Polymorph(Family(size_um, 0.25, 0.5, 0.1), 0.03) for size_um in (80, 50)]
    found, leads = separate(simulate(twins).counts, aspect_ratios=[0.5] * 2, growth_um_s=[0.03] * 2)
    assert {"Shapes not told apart", "Observability not assured"} <= leads
    assert "Orientation in doubt" not in leads
    assert (found["volume_share_high"] - found["volume_share_low"]).min() > 0.4


def test_an_absent_shape_gets_no_sizes(simulate, separate):
    found, leads = separate(simulate([BEADS], TIME_S[:6]).counts)
    assert "Orientation in doubt" not in leads
    assert found["volume_share"][1].max() < 0.02
    assert found["dv50_um"][1].isnull().all()


def test_rates_that_leave_no_crystals_give_no_shares(simulate, separate):
    found, leads = separate(simulate(time_s=TIME_S[:5]).counts, growth_um_s=[-5, -5])
    assert "Poor two-shape fit" in leads
    assert found["volume_share"][:, -1].isnull().all()


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({}, "at least 5 scans"),
        ({"growth_um_s": []}, "two_shapes.growth_um_s: it is not set"),
        ({"aspect_ratios": [0.5]}, "two_shapes.aspect_ratios: it needs two values"),
        ({"aspect_ratios": [0.5, 5]}, "out of range. Give values from 0.02 to 1"),
        ({"habits": ["box", "star"]}, "two_shapes.habits: 'star' cannot be used"),
        ({"names": ["a", "a"]}, "they are the same"),
    ],
)
def test_unusable_input_is_explained(separate, changes, words):
    with pytest.raises(InputError, match=words):
        separate(np.ones((8 if changes else 4, 50)), **changes)
