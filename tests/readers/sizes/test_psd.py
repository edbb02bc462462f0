import numpy as np
import pytest

from chordwise.core.errors import InputError
from chordwise.readers.recognise import read_any
from chordwise.readers.records import psd_records
from chordwise.readers.settings import ReadingSettings
from chordwise.readers.sizes.psd import read_psd

BY_VOLUME = ("dv10_um", "dv50_um", "dv90_um")


def percentiles(psd, record=0, names=BY_VOLUME):
    return [psd_records(psd)[record][name] for name in names]


def test_every_layout_gives_the_true_percentiles(save, save_workbook, reference_rows, lognormal):
    expected = pytest.approx(lognormal.ppf([0.1, 0.5, 0.9]), rel=0.005)
    for layout, rows in reference_rows.items():
        for path in (save(rows), save_workbook({"Result": rows})):
            kind, psd = read_any(path)
            assert (kind.name, psd.warnings) == ("psd", ""), layout
            assert percentiles(psd) == expected, layout
            assert psd["weighting"].values.tolist() == ["volume"], layout


def test_the_order_of_columns_does_not_matter(save, reference_rows):
    rows = reference_rows["sympatec"][2:]
    assert percentiles(read_psd(save([row[::-1] for row in rows])))[1] == pytest.approx(
        50, rel=1e-3
    )


def test_a_scatter_file_is_also_a_reference(save, scatter_file):
    path = save(scatter_file())
    assert percentiles(read_psd(path)) == pytest.approx([10, 40, 80])
    kind, scattering = read_any(path)
    assert kind.name == "diffraction"
    assert kind.records(scattering)[0]["dv50_um"] == pytest.approx(40)


def test_a_repeated_header_can_bring_other_sizes(save, reference_rows):
    names, sizes, record = reference_rows["mastersizer"]
    doubled = [cell and 2 * cell for cell in sizes]
    psd = read_psd(save([names, sizes, record, names, doubled, ["16", "", "", 100, *record[4:]]]))
    assert psd["record_name"].values.tolist() == ["lot 7", "16"] and psd.warnings == ""
    assert percentiles(psd, 1)[1] == pytest.approx(100, rel=0.001)


def test_tables_under_one_another_are_records(save, reference_rows):
    psd = read_psd(save(2 * reference_rows["beckman"]))
    assert psd["record_name"].values.tolist() == ["lot 7", "lot 7"] and psd.warnings == ""


@pytest.mark.parametrize("layout", ["mastersizer", "horiba"])
def test_a_last_record_cut_short_is_left_out(save, reference_rows, layout):
    rows = reference_rows[layout]
    psd = read_psd(save([*rows, rows[-1][:41]]))
    assert psd.sizes["record"] == 1 and "cut short" in psd.warnings


def test_an_incomplete_curve_is_not_stretched_to_100_percent(save):
    psd = read_psd(save("Size(um),%Chan,% Pass\n80,35,85\n40,40,50\n20,10,10\n10,0,0\n"))
    assert percentiles(psd) == [pytest.approx(20), pytest.approx(40), None]
    assert "incomplete" in psd.warnings


def test_what_lies_on_the_top_sieve_and_in_the_pan_has_no_size(save):
    psd = read_psd(save("Sieve (um),Retained (g)\n400,4\n200,6\n100,7\nPan,3\nTotal,20\n"))
    assert percentiles(psd) == [None, pytest.approx(200), None]
    assert psd.size_basis == "width" and "from 100 to 400 µm it runs from 15 %" in psd.warnings


def test_shares_that_do_not_add_up_are_reported(save, reference_rows):
    assert "add up to 99.0" in read_psd(save(reference_rows["edges"][:45])).warnings
    assert read_psd(save("from,to,volume %\n1,2,33\n2,4,33\n4,8,33\n")).warnings == ""


def test_a_median_that_contradicts_the_classes_is_reported(save, reference_rows):
    names, sizes, record = reference_rows["mastersizer"]
    psd = read_psd(save([names, sizes, [*record[:3], 60, *record[4:]]]))
    assert "the file states 60" in psd.warnings


def test_counts_give_both_percentiles(save, lognormal):
    edges = np.geomspace(2, 3000, 150)
    rows = zip(edges[:-1], edges[1:], 5000 * np.diff(lognormal.cdf(edges)), strict=True)
    psd = read_psd(save([["Length from", "Length to", "Count"], *rows]))
    # Hatch and Choate: the median by volume is exp(3 sigma^2) times that by number.
    expected = pytest.approx([50, 50 * np.exp(0.75)], rel=0.002)
    assert percentiles(psd, names=["dn50_um", "dv50_um"]) == expected
    assert psd.size_basis == "length"


def test_an_unstated_weighting_is_reported_until_it_is_set(save):
    path = save("size from,size to,percent\n1,2,20\n2,4,50\n4,8,30\n")
    assert "reading.reference_weighting" in read_psd(path).warnings
    psd = read_psd(path, ReadingSettings(reference_weighting="number"))
    assert psd["weighting"].item() == "number" and psd.warnings == ""


def test_columns_are_repeats_only_if_their_names_say_so(save):
    body = "\n1,0,0,0\n2,40,60,50\n4,100,100,100\n"
    repeats = read_psd(save("size,passing run 1,passing run 2,passing mean" + body))
    assert repeats["record_name"].values.tolist() == ["", ""]
    lots = read_psd(save("size,passing lot 1,passing lot 2,passing lot 3" + body))
    assert len(set(lots["record_name"].values)) == 3


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("size,% passing\n1,0\n2,60\n4,40\n8,100", "turns back at the size 4"),
        ("size,% passing\n1,0\n2,60\n4,140", "above 100 %"),
        ("size,volume %\n1,10\n2,-5\n4,95", "row 3, column 2: the share is negative"),
        ("size,volume %\n1,10\n2,\n4,50\n8,40", "row 3, column 2: a number is missing"),
        ("size,volume %\n1,10\nx,10\n4,40\n8,40", "row 3, column 1: 'x' is not"),
        ("size,volume %\n1,0\n2,0\n4,0", "every share is zero"),
        ("size;volume\n1,000;2,500\n2,000;3,500\n4,000;1,250", "reading.decimal_mark"),
        ("chord_um,counts\n1,5\n2,5\n4,1", "no size distribution"),
        ("length_um,width_um\n10,5\n20,5\n40,8", "column particles"),
    ],
)
def test_faults_are_named(save, text, message):
    with pytest.raises(InputError, match=message):
        read_psd(save(text + "\n"))


@pytest.mark.parametrize(
    "header",
    ["size_um,counts,cumulative", "channel number,size,scan 1", "chord_um,width,counts"],
)
def test_chord_counts_stay_chords(save, header):
    kind, _ = read_any(save(f"{header}\n2,2,5\n4,4,6\n8,8,9\n16,16,11\n"))
    assert kind.name == "cld"


@pytest.mark.parametrize(
    "text",
    [
        "Batch report,,\nsize_low_um,size_high_um,volume\n1,10,10\n10,20,40\n20,90,40\n90,99,10",
        "from;to;volume\n1;10;10,0%\n10;20;40,0%\n20;90;40,0%\n90;99;10,0%",
        "xo / Âµm,Qâ\u201aƒ / %\n5,0\n10,10\n20,50\n90,90\n99,100",
    ],
    ids=["a title over the header", "cells formatted as percent", "UTF-8 opened as Western text"],
)
def test_what_a_spreadsheet_does_to_a_table_changes_nothing(save, text):
    psd = read_psd(save(text + "\n"))
    assert percentiles(psd) == pytest.approx([10, 20, 90]) and psd.warnings == ""


def test_a_cumulative_column_takes_the_weighting_of_its_neighbour(save):
    psd = read_psd(save("size,Number %,Cumulative %\n10,0,0\n20,50,50\n40,50,100\n"))
    assert percentiles(psd, names=["dn50_um"]) == pytest.approx([20])


def test_a_weighting_lost_with_its_subscript_is_reported(save):
    text = "xo / ?m,Q? / %,xm / ?m,q? / mm?¹\n5,0,7,2\n10,10,15,4\n20,50,55,1\n90,90,95,1\n99,100\n"
    kind, psd = read_any(save(text))
    assert kind.name == "psd" and percentiles(psd) == pytest.approx([10, 20, 90])
    assert "reading.reference_weighting" in psd.warnings


def test_figures_worked_out_under_the_records_are_left_out(save, reference_rows):
    rows = reference_rows["mastersizer"]
    psd = read_psd(save([*rows, ["", "", "", "centre", *rows[1][4:]], [*[""] * 20, "d32", 47]]))
    assert psd.sizes["record"] == 1 and "row 4: this row is no measurement" in psd.warnings


def test_a_mastersizer_can_have_sizes_of_the_users_choice(save):
    header = ["Sample Name", "Result Between User Sizes (Sizes in um)"]
    rows = [header, ["", 0.02, 2, 10, 20, 45, 63, 2000], ["a", "", 1, 9, 40, 40, 9, 1]]
    assert percentiles(read_psd(save(rows))) == pytest.approx([10, 20, 45])


@pytest.mark.parametrize(
    ("header", "second_sizes"),
    [
        ("Sample ID:,a,,b\nMidpoint,Volume %,Midpoint,Volume %", (10, 20, 40)),
        (
            "Frequency,a-28.10.2025 08:52:37,,b-28.10.2025 08:59:01\n"
            "Size Classes (µm),Volume Density (%),Size Classes (µm),Volume Density (%)",
            (30, 60, 120),
        ),
    ],
)
def test_records_side_by_side_keep_their_own_names_and_sizes(save, header, second_sizes):
    rows = zip((10, 20, 40), (25, 50, 25), second_sizes, (20, 60, 20), strict=True)
    psd = read_psd(save([[header], *rows]))
    assert psd["record_name"].values.tolist() == ["a", "b"]
    assert [percentiles(psd, i)[1] for i in (0, 1)] == pytest.approx([20, second_sizes[1]])


def test_horiba_columns_are_found_by_their_names(save, reference_rows):
    header, row = reference_rows["horiba"]
    names = ["Sample Name", "D(v", "0.1)", "Distribution Base", "Median Size", *header[4:]]
    psd = read_psd(save([names, ["a", "26(µm)", "Number", "60(µm)", *row[3:]]]))
    assert (psd["record_name"].item(), psd["weighting"].item()) == ("a", "number")
    assert "the file states 60" in psd.warnings


@pytest.mark.parametrize(
    ("title", "weighting"), [("Number distribution", "number"), ("Batch number 7", "volume")]
)
def test_a_title_gives_the_weighting_only_if_it_is_about_that(
    save, reference_rows, title, weighting
):
    columns = [["from", "to", "percent"], *reference_rows["edges"][1:]]
    for rows in (columns, reference_rows["plain rows"][1:]):
        psd = read_psd(save([[title], *rows]))
        assert psd["weighting"].item() == weighting
        assert ("no label says" in psd.warnings) == (weighting == "volume")


def test_a_setting_that_contradicts_the_file_is_reported(save, reference_rows):
    psd = read_psd(save(reference_rows["edges"]), ReadingSettings(reference_weighting="number"))
    assert "overrules" in psd.warnings


def test_sizes_along_a_row_take_the_unit_before_them(save, reference_rows):
    _, (_, *edges_um), (name, *shares) = reference_rows["plain rows"]
    rows = [["Sample", "Size (mm)", *np.divide(edges_um, 1e3)], [name, "", *shares]]
    assert percentiles(read_psd(save(rows)))[1] == pytest.approx(50, rel=0.001)


@pytest.mark.parametrize(
    ("header", "message"),
    [
        ("Sample Name,Dx (10),Dx (50)", "with their size classes"),
        ("CE Diameter (µm),Aspect Ratio,HS Circularity", "export Length and Width"),
    ],
)
def test_an_export_without_what_is_needed_says_what_to_add(save, header, message):
    with pytest.raises(InputError, match=message):
        read_any(save(f"{header}\n20,0.3,0.5\n25,0.4,0.5\n27,0.4,0.6\n29,0.4,0.5\n"))
