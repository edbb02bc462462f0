import pytest
import xarray as xr

from chordwise.chords.measured import poor_fit_warning
from chordwise.reports.tables import failure_row, summary_rows
from chordwise.reports.warning_codes import SEVERITIES, catalogue, classify

ROUTINE, DOUBT = "Scans left out: 3 of 90 do not show the slurry.", "Few chords: about 90."


def row_of(result, comparison=None):
    return summary_rows("a", [result], comparison)[0]


@pytest.mark.parametrize(
    ("warnings", "verdict", "reason"),
    [
        ([ROUTINE], "reliable", "The interval of dv50 is within 15 %."),
        ([ROUTINE, DOUBT], "check", "Few chords."),
        ([DOUBT, poor_fit_warning(0.3)], "do not use", "Poor fit."),
        (["Something new happened. More words."], "check", "Something new happened."),
    ],
)
def test_the_gravest_warning_decides(made_up_result, warnings, verdict, reason):
    row = row_of(made_up_result(warnings=warnings))
    assert (row["verdict"], row["verdict_reason"]) == (verdict, reason)
    assert len(row["warning_codes"].split()) == len(warnings)
    assert bool(row["verdict_advice"]) == (verdict != "reliable")


@pytest.mark.parametrize(
    ("within", "verdict"),
    [(0.14, "reliable"), (0.17, "check"), (0.8, "do not use"), (float("nan"), "check")],
)
def test_the_interval_alone_lowers_the_verdict(made_up_result, within, verdict):
    assert row_of(made_up_result(within=within))["verdict"] == verdict


@pytest.mark.parametrize(("off_percent", "verdict"), [(9, "reliable"), (-18, "check")])
def test_so_does_a_reference_that_differs(made_up_result, off_percent, verdict):
    comparison = xr.Dataset(
        {
            "difference_percent": (("method", "quantity"), [[50, 50], [2, off_percent]]),
            "tolerance_percent": ("quantity", [15, 10]),
        },
        {"method": ["method1", "bayes"], "quantity": ["d10", "d50"]},
    )
    row = row_of(made_up_result(), comparison)
    assert row["verdict"] == verdict
    assert ("reference: d50 -18 %" in row["verdict_reason"]) == (verdict == "check")


def test_a_failed_sample_has_the_same_columns(made_up_result):
    row = failure_row("a", "no file")
    assert row["verdict"] == "do not use" and list(row) == list(row_of(made_up_result()))


def test_every_entry_of_the_catalogue_can_be_reached():
    assert len({row["code"] for row in catalogue()}) == len(catalogue())
    for row in catalogue():
        assert row["severity"] in SEVERITIES and row["advice"]
        for words in row["words"].split("|"):
            assert classify(words.replace("*", "file.csv: ") + " and so on.").code == row["code"]


@pytest.mark.parametrize(("within", "verdict"), [(0.05, "reliable"), (0.12, "check")])
def test_frames_alone_need_a_narrower_interval(made_up_result, within, verdict):
    assert row_of(made_up_result(within=within).assign_attrs(method="images"))["verdict"] == verdict
