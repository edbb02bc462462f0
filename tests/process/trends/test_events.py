import numpy as np
import pytest

from chordwise.process.trends.events import find_events
from chordwise.process.trends.selection import select_scans

SCAN = np.arange(240)


def events_of(cld, growth_per_s=None):
    found = find_events(select_scans(cld, True), growth_per_s)
    return list(zip(found["event_name"][1].tolist(), found["event_scan"][1] - 1, strict=True))


def assert_events(found, expected):
    assert [name for name, _ in found] == [name for name, _ in expected]
    np.testing.assert_allclose([s for _, s in found], [s for _, s in expected], atol=3)


@pytest.mark.parametrize("baseline", [0, 15, 130])
def test_dissolution_then_nucleation_then_a_hold(chords, counted, baseline):
    totals = np.interp(SCAN, [10, 40, 90, 150], [5000, 0, 0, 7000])
    medians_um = np.interp(SCAN, [10, 40, 90, 150], [60, 20, 10, 70])
    found = events_of(counted(chords(totals, medians_um) + chords(baseline, 6)))
    assert_events(found, [("clear point", 40), ("cloud point", 90), ("end point", 150)])


def test_needles_that_lengthen_behind_level_chords_have_not_ended(chords, counted):
    cld = counted(chords(6000, 30 + SCAN.clip(0, 60)))
    assert_events(events_of(cld, 1e-4 * (SCAN < 150)), [("end point", 150)])
    assert events_of(cld, np.full(240, 1e-4)) == []


def test_seeding_is_a_cloud_point_and_lifting_is_no_clear_point(chords, counted):
    expected = chords(3000 * (SCAN >= 30), 30 + SCAN / 4) + chords(70, 6)
    expected[100:110] = expected[230:] = chords(70, 6)
    assert_events(events_of(counted(expected)), [("cloud point", 30)])


@pytest.mark.parametrize("growth_per_scan", [0, 3e-4, 1e-3, 1e-2])
def test_a_run_that_never_changes_or_never_stops_has_no_end_point(chords, counted, growth_per_scan):
    assert events_of(counted(chords(6000, 30 * (1 + growth_per_scan * SCAN)))) == []
