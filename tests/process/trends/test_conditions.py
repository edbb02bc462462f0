from datetime import datetime, timedelta

import numpy as np
import pytest
import xarray as xr

from chordwise.core.caveats import warnings_of
from chordwise.process.trends.conditions import with_conditions
from chordwise.readers.logs.process_log import read_log

START, TIME_S = datetime(2026, 3, 2, 23, 30), 30.0 * np.arange(120)
TRUE_C = 50 - TIME_S / 120


@pytest.fixture
def aligned(save):
    def trend(header, written, rows_s=range(-600, 4200, 60), offset_s=0):
        rows = [f"{written(START + timedelta(seconds=s), s)},{50 - s / 120}\n" for s in rows_s]
        log = read_log(save(f"{header},Tr (°C)\n{''.join(rows)}"))
        times = np.datetime64(START, "ns") + TIME_S.astype(int) * np.timedelta64(1, "s")
        scans = {"time": times, "time_s": TIME_S, "used": TIME_S >= 0}
        return with_conditions(
            xr.Dataset({k: ("scan", v) for k, v in scans.items()}), log, offset_s
        )

    return trend


@pytest.mark.parametrize(
    "form", ["%Y-%m-%dT%H:%M:%S", "%d.%m.%Y %H:%M", "%m/%d/%Y %I:%M:%S %p", "%H:%M:%S", "%H:%M"]
)
def test_clock_times_are_lined_up_across_midnight(aligned, form):
    trend = aligned("Time", lambda time, _: format(time, form))
    np.testing.assert_allclose(trend["temperature_c"], TRUE_C)


def test_dates_that_can_be_read_two_ways_and_the_newest_row_first(aligned):
    trend = aligned("Time", lambda time, _: f"{time:%d/%m/%Y %H:%M}", range(1200, -600, -60))
    np.testing.assert_allclose(trend["temperature_c"][:41], TRUE_C[:41])


def test_elapsed_times_count_from_the_first_scan_unless_shifted(aligned):
    trend = aligned("Time (min)", lambda _, s: s / 60)
    np.testing.assert_allclose(trend["temperature_c"], TRUE_C)
    assert "Clocks were not matched" in warnings_of(trend)[0]
    shifted = aligned("Rel. time", lambda _, s: timedelta(seconds=s + 600), offset_s=-600)
    np.testing.assert_allclose(shifted["temperature_c"], TRUE_C)


def test_nothing_is_made_up_in_a_pause_or_for_another_day(aligned):
    paused = aligned("Time", lambda time, _: time, [*range(0, 901, 10), *range(2400, 3600, 10)])
    assert np.flatnonzero(np.isnan(paused["temperature_c"])).tolist() == list(range(31, 80))
    other = aligned("Time", lambda time, _: time + timedelta(days=1))
    assert np.isnan(other["temperature_c"]).all() and "Log misses the run" in other.warnings
