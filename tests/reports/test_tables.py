import pytest

from chordwise.reports.numbers import three_figures
from chordwise.reports.tables import write_csv


def test_text_stays_text_in_a_spreadsheet_and_gaps_stay_empty(tmp_path):
    write_csv(tmp_path / "t.csv", [{"sample": "=1+1", "a": -2.5, "b": float("nan"), "c": "x, y"}])
    assert (tmp_path / "t.csv").read_bytes() == b'sample,a,b,c\n\'=1+1,-2.5,,"x, y"\n'


def test_excel_is_told_when_the_text_is_not_ascii(tmp_path):
    write_csv(tmp_path / "t.csv", [{"sample": "Probe ä"}])
    assert (tmp_path / "t.csv").read_bytes() == "\ufeffsample\nProbe ä\n".encode()


@pytest.mark.parametrize(
    ("value", "text"),
    [(1234.5, "1230"), (12.345, "12.3"), ("0.2", "0.200"), ("", "-"), (0, "0"), (0.9997, "1.00")],
)
def test_three_figures(value, text):
    assert three_figures(value) == text
