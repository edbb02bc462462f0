import json

import pytest
from click.testing import CliRunner

from chordwise.cli.inspect import inspect


def test_json_has_one_record_a_scan_and_warnings_stay_out_of_it(save):
    path = save("time,0-2,2-8,8-18\n3/2/2026 9:00,4,1,0\n3/2/2026 9:01,0,0,0\n3/2/2026 9:02,1")
    result = CliRunner().invoke(inspect, [str(path), "--json", "--date-order", "day_first"])
    assert json.loads(result.stdout) == {
        "kind": "cld",
        "records": [
            {
                "time": "2026-02-03T09:00:00",
                "time_s": 0,
                "counts": 5,
                "chord_mean_sq_um": pytest.approx(3.4),
            },
            {"time": "2026-02-03T09:01:00", "time_s": 60, "counts": 0, "chord_mean_sq_um": None},
        ],
    }
    assert "cut short" in result.stderr


def test_a_long_run_shows_its_ends(save):
    path = save("scan,1-2,2-4,4-8\n" + "".join(f"{i},{1000 + i},0,0\n" for i in range(1, 31)))
    shown = CliRunner().invoke(inspect, [str(path)]).stdout
    assert "Scans: 30" in shown and "scans in rows" in shown
    assert "1001" in shown and "1030" in shown and "1015" not in shown


def test_an_unknown_layout_says_what_is_read(save):
    result = CliRunner().invoke(inspect, [str(save("Dear colleague\n"))])
    assert "iC FBRM distribution export" in str(result.exception)
