import subprocess
import sys
from pathlib import Path

import pytest

from chordwise.campaign.sheet import SampleRow, read_sheet
from chordwise.core.errors import InputError


def test_a_sheet_as_a_german_excel_saves_it(save):
    text = (
        "Campaign 7, March\n\nSample ;CLD;Images;Pixel size (µm);Aspect ratio;Mode;Operator\n"
        "001;data\\a.csv;;;0,25;Series;first\n# a comment\nNA;;frames;1,075\nProbe ä 3;c.csv\n"
    )
    sheet = read_sheet(save(text, encoding="cp1252"))
    assert sheet.samples == (
        SampleRow("001", cld=Path("data/a.csv"), aspect_ratio=0.25, mode="series", row=4),
        SampleRow("NA", images=Path("frames"), pixel_size_um=1.075, row=6),
        SampleRow("Probe ä 3", cld=Path("c.csv"), row=7),
    )
    assert len(sheet.warnings) == 2
    assert "'Operator'" in sheet.warnings[0] and "cp1252" in sheet.warnings[1]


@pytest.mark.parametrize(
    ("name", "encoding"),
    [
        ("样品", "gbk"),
        ("樣品", "cp950"),
        ("サンプル", "cp932"),
        ("결정화 실험 첫번째 시료 건조", "cp949"),
        ("Баба", "cp1251"),
        ("Probe äöü", "cp1252"),
    ],
)
def test_names_in_a_code_page_stay_as_typed(save, name, encoding):
    sheet = read_sheet(save(f"sample,cld\n{name} 1,a.csv\n", encoding=encoding))
    assert sheet.samples[0].name == f"{name} 1" and "CSV UTF-8" in sheet.warnings[0]


def test_a_name_that_fits_two_code_pages_is_not_guessed(save):
    with pytest.raises(InputError, match=r"row 2, column sample.*'结晶' or .*CSV UTF-8"):
        read_sheet(save("sample,cld\n结晶,a.csv\n", encoding="gbk"))


def test_a_workbook(save_workbook):
    rows = [["sample", "cld", "aspect_ratio", "orientation"], ["001", "a.csv", 0.125, "random"]]
    (sample,) = read_sheet(save_workbook({"Notes": [["Hello"]], "Samples": rows})).samples
    assert (sample.name, sample.aspect_ratio, sample.orientation) == ("001", 0.125, "random")


@pytest.mark.parametrize(
    "name",
    [
        "..",
        "../up",
        "a\\b",
        "C:",
        "a{b}",
        "why?",
        "end.",
        "Report.HTML",
        "figures",
        "nul.txt",
        "summary.csv",
        "COM1",
        "a\x07b",
        "ä" * 101,
    ],
)
def test_names_that_cannot_be_folders(save, name):
    with pytest.raises(InputError, match="row 2, column sample: a sample cannot be called"):
        read_sheet(save(f"sample\tcld\n{name}\ta.csv\n"))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("sample,cld\na,x\na,y", "row 3.*already the name in row 2"),
        ("sample,cld\nä,x\nA\u0308,y", "letter case"),
        ("sample,cld\n,x", "has no name"),
        ("sample,cld,reference\na,,r.csv", "has no data"),
        ("sample,images\na,frames", "no pixel size"),
        ("sample,images,pixel_size_um\na,frames,nan", "not a number above 0"),
        ("sample,images,pixel_size_um\na,frames,1,5", "beyond the last named column"),
        ("sample,images,pixel_size_um,particles\na,frames,1,p.csv", "both images and"),
        ("sample,cld,aspect_ratio\na,x,4", "width / length.*0.25"),
        ("sample,cld,aspect_ratio\na,x,0", "width / length"),
        ("sample,cld,mode\na,x,serial", "steady or series"),
        ("sample,cld,CLD\na,x,y", "two columns 'cld'"),
        ("sample,cld,aspect_ration\na,x,1", "Did you mean 'aspect_ratio'"),
        ("sample,images,pixel_size_mm\na,x,1", "Did you mean 'pixel_size_um'"),
        ("sample,cld file\na,x", "Did you mean 'cld'"),
        ("sample,cdl\na,x", "Did you mean 'cld'"),
        ("sample,cld,start\na,x,90", "column start: '90' is not a time.*90 min"),
        ("sample,cld,start\na,x,#NAME?", "apostrophe"),
        ("sample,cld,end\na,x,25:00", "not a time"),
        ("sample,cld,end\na,x,2026-02-30 10:00", "not a time"),
        ("sample,cld,start\na,x,14:30-14:40", "not a time"),
        ("sample,cld,exclude\na,x,14:30", "not a range"),
        ("sample,cld,exclude\na,x,10 to 20", "not a range"),
        ("name,cld\na,x", "no column 'sample'"),
        ("sample,cld\n", "lists no samples"),
    ],
)
def test_faults_are_named(save, text, message):
    with pytest.raises(InputError, match=message):
        read_sheet(save(text))


def test_unrelated_columns_are_only_a_warning(save):
    sheet = read_sheet(save("sample,cld,sample_mass,code,date,operator\na,x,1,2,3,4"))
    assert len(sheet.warnings) == 4


def test_material_is_text_and_orientation_is_left_open(save):
    samples = read_sheet(save("sample,cld,material,orientation\na,x,007,\nb,x,,Auto")).samples
    assert [(s.material, s.orientation) for s in samples] == [("007", "auto"), ("", "auto")]


def test_a_sheet_with_its_own_column_close_to_a_later_one_still_works(save):
    (warning,) = read_sheet(save("sample,cld,material_id\na,x,7")).warnings
    assert "Did you mean 'material'" in warning


def test_tiffs_may_state_their_own_pixel_size(save, tmp_path):
    (tmp_path / "frames").mkdir()
    (tmp_path / "frames/a.tif").touch()
    assert read_sheet(save("sample,images\na,frames"), tmp_path).samples[0].pixel_size_um is None


def test_a_text_sheet_needs_no_heavy_import(save):
    program = (
        "import sys, pathlib; from chordwise.campaign.sheet import read_sheet;"
        "read_sheet(pathlib.Path(sys.argv[1])); print(*sys.modules)"
    )
    command = [sys.executable, "-c", program, save("sample,cld\na,x")]
    modules = subprocess.check_output(command, text=True).split()
    assert not {"numpy", "xarray", "pandas", "scipy", "openpyxl"} & set(modules)
