import numpy as np
import pytest
import xarray as xr

from chordwise.chords.measured import headline_scans, representative_cld
from chordwise.core.caveats import warnings_of
from chordwise.core.errors import InputError
from chordwise.process.trends.periods import Period
from chordwise.process.trends.selection import objects_of_the_slurry, select_frames, select_scans
from chordwise.process.trends.settings import ScanSettings

SCAN = np.arange(120)


def left_out(cld, **period):
    reasons = select_scans(cld, True, Period(**period))["left_out"].values
    return {r.split()[0]: np.flatnonzero(reasons == r).tolist() for r in set(reasons) - {""}}


@pytest.fixture
def growing(chords):
    return chords(np.full(120, 6000), 40 + SCAN / 3)


@pytest.mark.parametrize("in_air", [0.5, 40, 250, 1200])
def test_a_lifted_probe_is_left_out_even_at_the_end(growing, chords, counted, in_air):
    lifted = [*range(30, 70), 90, *range(116, 120)]
    growing[lifted] = chords(in_air, 8)
    found = left_out(counted(growing))
    assert sorted(found["probe"] + found.get("empty", [])) == lifted and len(found) <= 2


@pytest.mark.parametrize("shares", [[1], [1] * 8, [1, 0.7, 0.45, 0.25]])
def test_bubbles_are_left_out(growing, chords, counted, shares):
    burst = list(range(50, 50 + len(shares)))
    growing[burst] += chords(900 * np.array(shares), 250, 0.4)
    assert left_out(counted(growing)) == {"bubbles": burst}


@pytest.mark.parametrize(("channel", "chords_stuck"), [(83, 60), (83, 1500), (55, 900)])
def test_a_stuck_particle_is_no_bad_scan(growing, counted, channel, chords_stuck):
    growing[40:48, channel : channel + 2] += chords_stuck / 2
    assert left_out(counted(growing)) == {}


@pytest.mark.parametrize(
    ("added", "median_um"),
    [
        (30_000 * (SCAN >= 60), 8),  # a crash of nuclei
        (30_000 * (SCAN >= 60) * np.exp(-abs(SCAN - 60) / 5), 8),  # which dissolve again
        (40_000 * (SCAN < 60), 8),  # fines that dissolve at once
        (3000 * (SCAN >= 60), 150),  # seeds
        (20_000 * (SCAN >= 118), 8),
        (4000 * (1 + np.sin(SCAN / 3)), 15),  # temperature cycles
    ],
)
def test_true_changes_are_kept(growing, chords, counted, added, median_um):
    assert left_out(counted(growing + chords(added, median_um))) == {}


def test_clear_solution_is_left_out_and_so_are_bubbles_in_it(chords, counted):
    expected = chords(np.full(120, 60), 6) + chords(700 * (SCAN >= 40) * 1.03**SCAN / 3, 60)
    expected[20:23] += chords(3000, 200)
    clear = [*range(20), *range(23, 40)]
    assert left_out(counted(expected)) == {"clear": clear, "bubbles": [20, 21, 22]}


def test_a_run_that_is_thin_throughout_is_kept(chords, counted):
    assert left_out(counted(chords(np.full(120, 120), 50))) == {}


def test_repeats_lose_their_bad_scans_unless_screening_is_off(chords, counted):
    cld = counted(chords([5000] * 4 + [100] + [5000] * 5, 50))
    chosen = select_scans(cld, False)
    assert chosen.sizes["scan"] == 9 and "1 of 10" in warnings_of(chosen)[0]
    assert select_scans(cld, False, settings=ScanSettings(screen=False)).sizes["scan"] == 10


@pytest.mark.parametrize(
    ("period", "kept"),
    [
        ({"start": "-20 min"}, range(79, 120)),
        ({"start": "9:30", "end": "09:40:15"}, range(60, 81)),
        ({"start": "2026-01-15 09:30", "end": "15.01.2026"}, range(60, 120)),
        ({"start": "0,5 h", "end": "1/15/2026 9:31 AM"}, range(60, 63)),
        ({"start": "'\N{MINUS SIGN}1min 30s", "end": "end"}, range(116, 120)),
        ({"exclude": "09:01-09:58"}, [0, 1, 117, 118, 119]),
        ({"exclude": "0 to 30 min,31-59 min"}, [61, 119]),
        ({"exclude": "2026-01-15 09:00 - 09:50; -9 min to end"}, []),
    ],
)
def test_times_as_people_type_them(growing, counted, period, kept):
    cld = counted(growing)
    if not kept:
        with pytest.raises(InputError, match=r"no scan is left to use \(excluded: 120"):
            select_scans(cld, True, Period(**period))
        return
    series, repeats = (select_scans(cld, mode, Period(**period)) for mode in (True, False))
    assert np.flatnonzero(series["counts"].values.any(axis=1)).tolist() == list(kept)
    assert (repeats["time_s"] / 30).values.tolist() == list(kept)


@pytest.mark.parametrize(
    ("period", "said"),
    [
        ({"start": "14:30"}, "no scan lies between.*from 2026-01-15 09:00:00 to"),
        ({"start": "40 min", "end": "9:10"}, "comes before the start"),
        ({"exclude": "9:40 to 9:10"}, "column exclude.*ends before it starts"),
        ({"background": "2 to 3 h"}, "column background.*no scan lies in"),
    ],
)
def test_bad_ranges_are_explained(growing, counted, period, said):
    with pytest.raises(InputError, match=said):
        select_scans(counted(growing), True, Period(**period))


def test_clock_times_across_midnight_and_over_days(growing, counted):
    cld = counted(growing)
    late = cld.assign_coords(time=cld["time"] + np.timedelta64(14 * 60 + 30, "m"))
    assert left_out(late, exclude="23:59 to 0:01") == {"excluded": [58, 59, 60, 61, 62]}
    slow = cld.assign_coords(time=cld["time"][0] + 50 * (cld["time"] - cld["time"][0]))
    with pytest.raises(InputError, match="more than once"):
        left_out(slow.assign_coords(time_s=50 * cld["time_s"]), start="10:00")
    with pytest.raises(InputError, match="no dates and clock times"):
        left_out(cld.assign_coords(time=cld["time"].where(False)), start="9:10")


def test_a_background_is_subtracted(chords, counted):
    crystals, fouling = chords(5000 * (SCAN >= 40), 60), chords(1500, 10)
    cld = select_scans(counted(crystals + fouling), True, Period(background="0 to 10 min"))
    assert set(cld["left_out"].values[:40]) == {"clear solution"}
    found = cld["counts"].values[40:].mean(axis=0)
    assert abs(found - crystals[-1]).sum() < 0.04 * 5000


def test_frames_follow_the_scans(growing, chords, counted):
    growing[100:104] = chords(100, 8)
    period = Period(start="-20 min", exclude="9:55 to 9:56")
    cld = select_scans(counted(growing), True, period)
    # The camera goes on for ten minutes after the probe has stopped.
    times = cld["time"].values[0] + np.arange(140) * np.timedelta64(30, "s")
    attrs = {"folder": "frames", "time_source": "file names"}
    frames = xr.Dataset({"time": ("frame", times), "n": ("frame", np.arange(140))}, attrs=attrs)
    chosen = select_frames(frames, period, cld)
    assert chosen["n"].values.tolist() == [*range(79, 110), *range(113, 140)]
    assert select_frames(frames, period, None)["n"][0] == 99
    objects = frames.assign(frame_index=("object", SCAN), rejection=("object", [""] * 120))
    kept = objects_of_the_slurry(objects, cld)["frame_index"].values
    assert set(SCAN) - set(kept) == {100, 101, 102, 103}
    with pytest.raises(InputError, match=r"frames\.clock_offset_s"):
        select_frames(frames.assign(time=frames["time"] - np.timedelta64(2, "h")), period, cld)


def test_the_headline_is_the_last_hold_and_says_so(chords, counted):
    expected = chords(np.full(120, 6000), 40 + np.minimum(SCAN, 70))
    expected[115:] = chords(250, 8)
    cld = select_scans(counted(expected), True)
    scans = headline_scans(cld)
    assert abs(scans[0] - 70) <= 3 and scans[-1] == 114
    assert "to 09:57:00 (57 min)" in warnings_of(representative_cld(cld, True))[-1]


def test_the_headline_of_a_run_that_still_changes_does_not_lag(chords, counted):
    assert headline_scans(counted(chords(np.full(120, 6000), 40 * 1.01**SCAN)))[0] >= 115
    assert headline_scans(counted(chords(6000, np.where(SCAN < 117, 60, 20))))[0] == 117


def test_the_headline_of_a_run_that_dissolves_is_from_before(chords, counted):
    left = np.interp(SCAN, [70, 95], [1, 0])
    cld = select_scans(counted(chords(6000 * left, 60 * left + 5) + chords(50, 6)), True)
    assert 60 <= headline_scans(cld)[-1] <= 72
    assert "ends in clear solution" in warnings_of(representative_cld(cld, True))[-1]
