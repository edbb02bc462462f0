from datetime import datetime

import openpyxl
import pytest
from openpyxl.utils.escape import unescape

from chordwise.reports import xlsx
from chordwise.reports.tables import summary_rows, trend_rows, write_csv
from chordwise.reports.workbook import write_workbook
from chordwise.reports.xlsx import Column, write_xlsx

NAMES = ("007", "=1+1", "a very long name of a batch [1]", "a very long name of a batch [2]")
NOTE = '=HYPERLINK("x") <b>&amp; \x07 _x000A_ µ\nsecond line'


def records(sheet):
    header, *rows = sheet.values
    return [dict(zip(header, row, strict=True)) for row in rows]


def test_numbers_times_and_text_keep_their_kind(tmp_path, made_up_result, made_up_trend):
    summary, trends = tmp_path / "summary.csv", [tmp_path / name / "trend.csv" for name in NAMES]
    write_csv(summary, [summary_rows(name, [made_up_result(80)])[0] for name in NAMES])
    for path, scans in zip(trends, (2100, 1, 1, 1), strict=True):
        write_csv(path, trend_rows(made_up_trend(50, scans)))
    settings = [("(all)", "probe.split_share", "0.1")]
    write_workbook(tmp_path / "r.xlsx", summary, [], trends, [], settings, {"007": NOTE})

    book = openpyxl.load_workbook(tmp_path / "r.xlsx")
    assert len(book.sheetnames) == 6 and max(map(len, book.sheetnames)) <= 31
    assert all(cell.data_type != "f" for row in book["Summary"] for cell in row)
    rows = records(book["Summary"])
    assert tuple(row["sample"] for row in rows) == NAMES
    assert unescape(rows[0]["notes"]) == NOTE and rows[0]["recommended"] is True
    assert rows[0]["dv50 (µm)"] == pytest.approx(80, rel=0.01)
    scans = records(book["Trend 007"])
    assert len(scans) == 2100 and scans[-1]["time (s)"] == 4198
    assert scans[900]["time"] == datetime(2026, 3, 2, 20, 30)
    assert (scans[900]["dv50 (µm)"], scans[900]["temperature (°C)"]) == (55, 58.5)
    assert scans[1800]["dv50 (µm)"] is None and scans[1800]["used"] is False
    assert {"growth length (µm/s)", "counts 10–100 µm (per scan)"} <= scans[0].keys()
    assert list(book["Settings"].values)[1:] == settings


def test_rows_beyond_excels_limit_go_on_in_another_sheet(tmp_path, monkeypatch):
    monkeypatch.setattr(xlsx, "MOST_ROWS", 3)
    write_xlsx(tmp_path / "r.xlsx", [("T", [Column("n", "number", list("12345"))])])
    book = openpyxl.load_workbook(tmp_path / "r.xlsx")
    assert [[row[0] for row in sheet.values] for sheet in book] == [["n", 1, 2, 3], ["n", 4, 5]]
