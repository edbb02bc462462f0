from datetime import date, time

import numpy as np
import pytest

from chordwise.core.errors import InputError
from chordwise.readers.chords.cld import read_cld
from chordwise.readers.settings import DEFAULT, ReadingSettings


@pytest.fixture
def timed(save, icfbrm, counts):
    def read(*stamps, settings=DEFAULT):
        rows = icfbrm(counts[: len(stamps)], stamps=[stamp.split(" ", 1) for stamp in stamps])
        return read_cld(save(rows), settings)

    return read


@pytest.mark.parametrize(
    ("first", "second", "start", "elapsed_s"),
    [
        ("3/2/2026 9:00:00 AM", "3/2/2026 12:00:00 PM", "2026-03-02T09:00", 10800),
        ("3/2/2026 11:59:00 PM", "3/3/2026 12:01:00 AM", "2026-03-02T23:59", 120),
        ("3/2/2026 11:59:00 PM", "4/2/2026 12:01:00 AM", "2026-02-03T23:59", 120),
        ("03.02.2026 09:00:00", "03.02.2026 09:00:30", "2026-02-03T09:00", 30),
        ("2026/2/3 上午 11:59:00", "2026/2/3 下午 12:01:00", "2026-02-03T11:59", 120),
        ("13/2/26 09:00", "13/2/26 09:01", "2026-02-13T09:00", 60),
        ("3-Feb-2026 09:00:00", "3-Feb-2026 09:00:00.5", "2026-02-03T09:00", 0.5),
        ("2026-03-29 01:59:00+01:00", "2026-03-29 03:00:00+02:00", "2026-03-29T01:59", 60),
    ],
)
def test_dates_that_the_file_settles(timed, first, second, start, elapsed_s):
    cld = timed(first, second)
    assert cld.time[0] == np.datetime64(start)
    assert (list(cld.time_s), cld.warnings) == ([0, elapsed_s], "")


def test_a_doubt_that_leaves_the_elapsed_times_alone_is_a_warning(timed, save):
    cld = timed("3/2/2026 13:00:00", "3/2/2026 13:01:00")
    assert cld.time[0] == np.datetime64("2026-03-02T13:00")
    assert "reading.date_order" in cld.warnings
    assert "reading.date_order" in timed("3/02/2026 1:00:00 PM").warnings
    plain = read_cld(save("time,1-2,2-4,4-8\n3/2/2026 13:00,5,7,2\n3/2/2026 13:01,5,7,2\n"))
    assert plain.time.isnull().all() and list(plain.time_s) == [0, 60]
    assert "reading.date_order" in plain.warnings


def test_a_doubt_that_changes_them_needs_the_setting(timed):
    stamps, day_first = (
        ("3/2/2026 13:00", "3/6/2026 13:00"),
        ReadingSettings(date_order="day_first"),
    )
    with pytest.raises(InputError, match=r"reading\.date_order"):
        timed(*stamps)
    assert timed(*stamps, settings=day_first).time[1] == np.datetime64("2026-06-03T13:00")
    with pytest.raises(InputError, match="cannot all be read as day_first"):
        timed("3/14/2026 13:00", settings=day_first)


@pytest.mark.parametrize(
    "second", ["3/14/2026 25:00:00", "3/14/2026 ip. 1:00:00", "2/30/2026 1:00"]
)
def test_an_unreadable_time_costs_only_the_times(timed, second):
    cld = timed("3/14/2026 9:00:00", second)
    assert cld.time_s.isnull().all() and cld.sizes["scan"] == 2
    assert "without their times" in cld.warnings


def test_time_that_runs_backwards(timed):
    assert "scan 2 is timed before" in timed("3/14/2026 2:59:00", "3/14/2026 2:00:00").warnings


@pytest.mark.parametrize(
    "text",
    [
        "Time (min),1-2,2-4,4-8\n1,5,7,2\n2.5,5,7,2\n",
        "Clock,1-2,2-4,4-8\n23:59:00,5,7,2\n00:00:30,5,7,2\n",
        "low,high,t=0 s,t=90 s\n1,2,5,5\n2,4,7,7\n4,8,2,2\n",
        "low,high,2026-03-02T09:00:00,2026-03-02T09:01:30\n1,2,5,5\n2,4,7,7\n4,8,2,2\n",
        "midpoint,scan 1,scan 2\ntime_s,10,100\n1,5,5\n2,7,7\n4,2,2\n",
    ],
)
def test_elapsed_times_of_plain_tables(save, text):
    assert list(read_cld(save(text)).time_s) == [0, 90]


@pytest.mark.parametrize("cells", [("0", "5"), ("00:00", "01:30")])
def test_times_of_unknown_unit_are_not_guessed(save, cells):
    cld = read_cld(save("time,1-2,2-4,4-8\n{},5,7,2\n{},5,7,2\n".format(*cells)))
    assert cld.time_s.isnull().all() and "without their times" in cld.warnings


def test_a_workbook_with_real_dates(save_workbook, icfbrm, counts):
    stamps = [(date(2026, 3, 2), time(9, minute)) for minute in range(3)]
    cld = read_cld(save_workbook({"run": icfbrm(stamps=stamps)}))
    assert cld.time[2] == np.datetime64("2026-03-02T09:02")
    assert (cld.counts == counts).all()
