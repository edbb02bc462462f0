import numpy as np
import pytest
from scipy.stats import lognorm

from chordwise.core.distribution import size_result
from chordwise.core.errors import InputError
from chordwise.reference.basis import on_basis
from chordwise.reference.comparison import compare, comparison_rows
from chordwise.reference.repeats import choose_records
from chordwise.reference.settings import ReferenceSettings

EDGES_UM = np.geomspace(1, 3000, 141)
LOTS = [("A-1", 10), ("A-2", 11), ("16", 20), ("16", 21), ("16 - Averaged Result", 20.5)]


def shares(median_um):
    return np.diff(lognorm(0.4, scale=median_um).cdf(EDGES_UM))


def result(median_um, ratio=1.0, basis="length"):
    return size_result("images", EDGES_UM, shares(median_um / 2), shares(median_um), ratio, basis)


def rows(results, psd, **settings):
    chosen = ReferenceSettings(**settings)
    found = comparison_rows(compare(results, choose_records(psd, "x", chosen), chosen))
    return {row["quantity"]: row for row in found}


@pytest.mark.parametrize(
    ("own", "wanted", "factor"),
    [
        ("length", "sphere_diameter", 1 / 4),  # 8 x 1 x 1 has the volume of 2 x 2 x 2
        ("length", "width", 1 / 8),
        ("length", "length", 1),
        ("sphere_diameter", "length", 4),
        ("sphere_diameter", "sphere_diameter", 1),
    ],
)
def test_spheroids_convert_between_bases(own, wanted, factor):
    curve, _ = on_basis(result(100, 1 / 8, own), wanted, "volume")
    assert curve.sizes_um()[1] == pytest.approx(100 * factor, rel=0.001)


def test_each_bin_converts_with_its_own_shape():
    mixed = size_result("method2", EDGES_UM, shares(20), shares(10) + shares(400), 0.9)
    mixed["bin_aspect_ratio"] = ("size", np.where(mixed["size_um"] < 60, 1, 0.2))
    curve, _ = on_basis(mixed, "width", "volume")
    assert curve.sizes_um((25, 75)) == pytest.approx([10, 80], rel=0.005)


def test_a_methods_own_conversion_is_preferred():
    own = result(100, 0.5).assign(equivalent_number_fraction=("size", shares(33)))
    curve, conversion = on_basis(own, "sphere_diameter", "number")
    assert curve.sizes_um()[1] == pytest.approx(33, rel=0.001) and conversion == "own shapes"


def test_a_scaled_distribution_differs_by_that_factor_throughout(reference):
    found = rows([result(112)], reference(("a", 100)))
    assert [row["difference_percent"] for row in found.values()] == pytest.approx([12] * 4, abs=0.2)
    assert [row["passed"] for row in found.values()] == ["true", "false", "true", "true"]
    assert (
        rows([result(112)], reference(("a", 100)), d50_tolerance_percent=13)["d50"]["passed"]
        == "true"
    )


def test_an_incomplete_reference_gives_no_verdict_beyond_its_end(reference):
    found = rows([result(100)], reference(("a", 100), largest_um=130))
    assert found["d90"]["passed"] is None and "incomplete" in found["d90"]["warnings"]
    assert found["distance"]["difference_percent"] < 0.2


def test_repeats_give_their_coefficient_of_variation(reference):
    d50 = rows([result(100)], reference(("a", 98), ("a", 100), ("a", 102), ("a Average", 100)))[
        "d50"
    ]
    assert d50["reference_repeats"] == 3 and d50["warnings"] == ""
    assert d50["reference_cv_percent"] == pytest.approx(2, abs=0.01)


def test_doubts_are_said(reference):
    warnings = rows([result(100, 0.2)], reference(("a", 50), ("a", 100)))["d50"]["warnings"]
    assert "not give exactly a volume-equivalent" in warnings and "repeats scatter" in warnings


@pytest.mark.parametrize(
    ("sample", "settings", "numbers"),
    [
        ("16", {}, [3, 4]),
        ("x", {"record_name": "a-*"}, [1, 2]),
        ("x", {"record_name": "16*"}, [3, 4]),
        ("x", {"record_name": "16 - Averaged Result"}, [5]),
        ("16", {"record_number": 2}, [2]),
    ],
)
def test_records_are_picked(reference, sample, settings, numbers):
    chosen = choose_records(reference(*LOTS), sample, ReferenceSettings(**settings))
    assert chosen["record"].values.tolist() == numbers


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({}, "several samples.*'A-1', 'A-2', '16'.*reference.record_name"),
        ({"record_name": "B"}, "no record is named 'B'"),
        ({"record_number": 6}, "it has 5"),
        ({"record_number": 1, "record_name": "16"}, "Keep one"),
    ],
)
def test_an_open_choice_is_refused(reference, settings, message):
    with pytest.raises(InputError, match=message):
        choose_records(reference(*LOTS), "x", ReferenceSettings(**settings))
