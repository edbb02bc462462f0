import numpy as np
import pytest
import xarray as xr

from chordwise.chords.measured import poor_fit_warning
from chordwise.core.caveats import warnings_of
from chordwise.imaging.detectors.rejection import OVERLAP, REMEDIES
from chordwise.imaging.measures.sampling import too_few_warnings
from chordwise.reports.tables import failure_row, summary_rows
from chordwise.shape.borrowing import borrowed_prior, lendable_shape
from chordwise.shape.prior import shape_prior
from chordwise.shape.settings import ShapeModelSettings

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


def test_few_objects_in_crowded_frames_do_not_call_for_more_frames(made_up_result):
    remedy, ratios = REMEDIES[OVERLAP], np.linspace(0.2, 0.8, 10)
    few, crowded = "Few objects: only 10. Add frames.", f"Crowded frames: only 10 of 90. {remedy}."
    for warnings in ([few, crowded], too_few_warnings(ratios, 0.01, remedy)):
        assert row_of(made_up_result(warnings=warnings))["verdict_advice"] == f"{remedy}."
    assert row_of(made_up_result(warnings=[few]))["verdict_advice"] == "Add frames."


@pytest.mark.parametrize(("within", "verdict"), [(0.05, "reliable"), (0.12, "check")])
def test_frames_alone_need_a_narrower_interval(made_up_result, within, verdict):
    assert row_of(made_up_result(within=within).assign_attrs(method="images"))["verdict"] == verdict


@pytest.mark.parametrize(("median_um", "verdict"), [(3, "check"), (40, "reliable")])
def test_scattering_by_fines_rests_on_the_refractive_index(made_up_result, median_um, verdict):
    result = made_up_result(median_um).assign_attrs(method="diffraction")
    assert row_of(result)["verdict"] == verdict


def test_a_borrowed_shape_is_not_called_reliable(made_up_result):
    lent = lendable_shape([shape_prior(None, 0.4, ShapeModelSettings())])
    row = row_of(made_up_result(warnings=warnings_of(borrowed_prior(lent, None))))
    assert (row["verdict"], row["warning_codes"]) == ("check", "shape-borrowed")


@pytest.mark.parametrize(("kind", "said"), [("optical", True), ("geometric", False)])
def test_the_verdict_says_when_only_the_camera_gives_the_scale(made_up_result, kind, said):
    row = row_of(made_up_result().assign(response_kind=kind).assign_attrs(shape_source="measured"))
    assert row["verdict"] == "reliable" and ("pixel_size_um" in row["verdict_advice"]) == said
