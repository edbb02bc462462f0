"""Each table is of one invented powder: 10 % below 100 um, half below 200 and 90 % below 400."""

from itertools import zip_longest
from pathlib import Path

import pytest
from click.testing import CliRunner

from chordwise.cli.inspect import inspect
from chordwise.core.errors import InputError
from chordwise.readers.chords.cld import read_cld
from chordwise.readers.recognise import read_any
from chordwise.readers.records import psd_records
from chordwise.readers.settings import ReadingSettings
from chordwise.readers.sizes.psd import read_psd
from chordwise.reference.repeats import choose_records
from chordwise.reference.settings import ReferenceSettings

CAMSIZER = (
    "a.rdf,t.afg,xc_min|x [mm] at Q3 = 50.0 %,0.2|{},[mm],p3 [%],Q3 [%],Q0 [%],SPHT3,PDN"
    "|0,0.1,10,10,80,0.8,900|0.1,0.2,40,50,95,0.9,70|0.2,0.4,40,90,99,0.8,9"
    "|0.4,0.8,10,100,100,0.7,1|0.8,1000,0,100,100,0,0"
)
SHAPES = "|Shape,class,Q3(SPHT) [%]" + "".join(f"|0.{i},0.{i + 1},{i * 12.5}" for i in range(9))
TABLES = {
    "cumulative without a label": "Size,A|50,0|100,10|200,50|400,90|800,100",
    "cumulative from above": "Size,A|50,1|100,0.9|200,0.5|400,0.1|800,0",
    "a running sum": "Size,A,B|50,0,0|100,10,10|200,40,50|400,40,90",
    "a pan": "size_mm,A|0.8,0|0.4,10|0.2,40|0.1,40|0.05,10|<0.05,0",
    "an open top": "Size,A|50,0|100,10|200,40|400,40|800,10|>800,0",
    "sieves without a unit": "Sieve,Retained|0.8,0|0.4,3|0.2,12|0.1,12|0.05,3|Pan,0",
    "sieves without their pan": "Sieve (um),Retained %|800,0|400,10|200,40|100,40|50,8",
    "units in the cells": "Sieve,% passing|1 mm,100|400 µm,90|200 µm,50|100 µm,10|50 µm,0",
    "ranges": "Fraction,Mass %|<100,10|100-200,40|200-400,40|400-800,10|>800,0",
    "a density": "from,to,Volume density|50,100,0.2|100,200,0.4|200,400,0.2|400,900,0.02",
    "a stated median": "D50 = 200 µm|Size,Volume %|50,10|100,40|200,40|400,10|800,0",
    "a balance's readings": "No,Opening (mm),Sieve mass (g),Sieve + soil (g),Retained (g)"
    "|20,0.8,300,300,0|40,0.4,310,313,3|70,0.2,305,317,12|140,0.1,290,302,12"
    "|270,0.05,280,283,3|Pan,,280,280,0",
    "French": "Tamis (mm),Refus cumulé (%)|0.8,0|0.4,10|0.2,50|0.1,90|0.05,100",
    "German": "Sieb [µm],Rückstand [g]|800,0|400,3|200,12|100,12|50,3|Boden,0",
    "Spanish": "Tamaño superior (µm),Volumen (%)|50,0|100,10|200,40|400,40|800,10",
    "Portuguese": "Peneira (mm),Massa retida|0.8,0|0.4,3|0.2,12|0.1,12|0.05,3|Fundo,0",
    "Camsizer": CAMSIZER.format("Size class"),
    "Camsizer with shapes": CAMSIZER.format("径级") + SHAPES,
    "Spraytec": "Dv(50),---,200,3|%V,%V < D,D|0,0,50|0.1,0.1,100|0.4,0.5,200|0.4,0.9,400|0.1,1,800"
    "|Detector,Sr,Sc|0,50,9|1,49,9|2,48,9",
}
COULTER = (
    "[sample]\nSampleID=A-1\n[#Bindiam]\n50\n100\n200\n400\n800\n[Binunits]\nUnits=1, 0, 0\n"
    "[#Binheight]\n{}\n[SizeStats]\nMedian= 200\n[end]\n"
)


def rows_of(text, turned=False):
    rows = [line.split(",") for line in text.split("|")]
    return [list(row) for row in zip_longest(*rows, fillvalue="")] if turned else rows


def sizes(psd, by="dv"):
    return [
        [record[f"{by}{percent}_um"] for percent in (10, 50, 90)] for record in psd_records(psd)
    ]


@pytest.mark.parametrize("turned", [False, True])
@pytest.mark.parametrize("name", TABLES)
def test_the_evidence_finds_the_reading_either_way_round(save, name, turned):
    path = save(rows_of(TABLES[name], turned))
    psd = read_psd(path)
    assert sizes(psd) == [pytest.approx([100, 200, 400])]
    assert "contradicted" not in psd.warnings
    if name != "a running sum":  # these could as well be chord counts
        assert read_any(path)[1].identical(psd)
        with pytest.raises(InputError, match="column reference"):
            read_cld(path)


@pytest.mark.parametrize(("heights", "by"), [("0.1 0.4 0.4 0.1", "dv"), ("7 28 28 7 0", "dn")])
def test_coulter_sections_hold_volumes_or_counts(save, heights, by):
    psd = read_any(save(COULTER.format(heights.replace(" ", "\n"))))[1]
    assert sizes(psd, by) == [pytest.approx([100, 200, 400])]
    assert (psd["record_name"].item(), psd.warnings) == ("A-1", "")


def test_an_old_workbook():
    psd = read_psd(Path(__file__).with_name("excel_97.xls"))
    assert sizes(psd) == [pytest.approx([10, 20, 90])] and psd["record_name"].item() == "7"


def test_a_header_with_tabs_over_numbers_with_spaces(save):
    body = "".join(f"  {size}   {share}\n" for size, share in rows_of("50,0|100,.1|200,.5|400,1"))
    psd = read_psd(save("# diameter [microns]\tcumulative volume fraction [-]\n" + body))
    assert sizes(psd)[0][1] == pytest.approx(200) and psd.warnings == ""


def test_the_worksheet_whose_numbers_are_shares_is_read(save_workbook):
    notes = rows_of("Grain size,Abundance (%)|1,20|2,70|4,30|8,60|16,20|32,50")
    psd = read_psd(save_workbook({"Notes": notes, "Data": rows_of(TABLES["a pan"], True)}))
    assert sizes(psd) == [pytest.approx([100, 200, 400])]


@pytest.mark.parametrize(
    ("text", "rivals", "setting"),
    [
        (
            "Size (um),Volume %|50,10|100,40|200,40|400,10",
            r"midpoints in um \(median 141.4 µm\).*lower edges in um \(median 200 µm\)",
            {"channel_sizes": "lower_edges"},
        ),
        (
            "Size,% passing|0.05,0|0.1,10|0.2,50|0.4,90|0.8,100",
            "in um.*in mm",
            {"reference_unit": "mm"},
        ),
        (
            "from,to,Volume density|50,100,6|100,200,12|200,400,6|400,900,0.6",
            "share in each class.*density over size",
            {"reference_shares": "per_size"},
        ),
    ],
)
def test_rival_readings_are_named_with_the_setting_that_picks_one(save, text, rivals, setting):
    path = save(rows_of(text))
    with pytest.raises(InputError, match=f"{rivals}.*reading.{next(iter(setting))}"):
        read_any(path)
    assert sizes(read_psd(path, ReadingSettings(**setting))) == [pytest.approx([100, 200, 400])]


@pytest.mark.parametrize(
    ("stated", "amounts"),
    [
        ("D90 (µm),500", "Volume"),
        ("x50 = 0.3 mm", "Volume"),
        ("Operator,x10|AB,150", "Volume"),
        ("%Tile,Size|50,260", "Volume"),
        ("Dv(50),200", "Number"),
    ],
)
def test_a_contradicted_percentile_is_reported_wherever_it_stands(save, stated, amounts):
    text = f"{stated}|Size (um),{amounts} % below|50,0|100,10|200,50|400,90|800,100"
    assert "Stated size contradicted" in read_psd(save(rows_of(text))).warnings


@pytest.mark.parametrize(
    ("text", "names"),
    [
        ("No,50,100,200,400,800,SampleName|1,0,10,50,90,100,a|2,0,5,40,80,100,b", ["a", "b"]),
        ("Echt,Type,50,100,200,400,800|a,x,0,10,50,90,100|b,x,0,5,40,80,100", ["a", "b"]),
        ("50,100,200,400,800|0,10,50,90,100|0,5,40,80,100", ["(row 2)", "(row 3)"]),
        ("Size,1,2|100,10,5|200,50,40|400,100,100", ["1", "2"]),
        ("lot,size,passing|a,100,9|a,200,50|a,400,100|b,100,5|b,200,40|b,400,100", ["a", "b"]),
    ],
)
def test_records_are_not_averaged_unless_the_file_calls_them_repeats(save, text, names):
    psd = read_psd(save(rows_of(text)))
    assert psd["record_name"].values.tolist() == names
    with pytest.raises(InputError, match="several samples"):
        choose_records(psd, "x", ReferenceSettings())


@pytest.mark.parametrize("label", ["Sieve", "Mesh", "Radius (um)", "Sieve (in)"])
def test_numbers_that_may_be_no_diameters_are_refused(save, label):
    with pytest.raises(InputError):
        read_psd(save(rows_of(f"{label},Retained %|20,0|40,10|60,40|100,40|200,10")))


def test_a_total_and_a_row_without_a_size_are_left_out_aloud(save):
    sieves = "Sieve (um),Retained (g)|400,0|200,5|100,4|50,1|"
    assert "row 6: this row has no size" in read_psd(save(rows_of(sieves + ",10"))).warnings
    with pytest.raises(InputError, match="row 6: an amount without a size may be the pan's"):
        read_psd(save(rows_of(sieves + "Fines,3")))
    psd = read_psd(save(rows_of("No,1,2,4,8,16|1,0,10,50,90,100|Total,0,10,50,90,100")))
    assert psd.sizes["record"] == 1 and "row 3" in psd.warnings


def test_a_damaged_record_among_others_is_left_out_aloud(save):
    psd = read_psd(save(rows_of("Size,a,b,c|100,10,5,5|200,50,4O,40|400,100,100,100")))
    assert psd["record_name"].values.tolist() == ["a", "c"]
    assert "row 3, column 3: '4O' is not a number" in psd.warnings


def test_inspect_gives_its_reasons_and_reads_counts_as_either_column_would(save):
    shown = CliRunner().invoke(inspect, [str(save(rows_of(TABLES["a stated median"])))]).stdout
    assert "lower edges in um" in shown and "reproduces the median" in shown
    counts = str(save(rows_of("from,to,counts|50,100,7|100,200,28|200,400,28|400,800,7")))
    assert "Read as: cld" in CliRunner().invoke(inspect, [counts]).stdout
    assert '"dn50_um": 200' in CliRunner().invoke(inspect, [counts, "--kind=psd", "--json"]).stdout
