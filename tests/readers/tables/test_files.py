import io
import zipfile
from itertools import zip_longest

import pytest

from chordwise.core.errors import InputError
from chordwise.readers.chords.cld import read_cld
from chordwise.readers.tables import limits
from chordwise.readers.tables.files import read_tables
from chordwise.readers.tables.numbers import readings
from chordwise.readers.tables.table import words


def archive(name):
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w") as file:
        file.writestr(name, "<not what it should be")
    return buffer.getvalue()


@pytest.mark.parametrize(
    "text",
    [
        "a,b\n1,x y\n",
        "a;b\r\n1;x y",
        "a\tb\r1\tx y\r\0",
        'sep=;\n"a";"b"\n\n;;\n"1" ; "x y"\n',
        ",,a,b\n,,1,x y\n",
        '"a,b"\n"1,x y"\n',
        'a,b\n"1,""x y"""\n',
        "\ufeff a , b ,\n   \n1,x y,\n",
    ],
)
def test_ways_of_saving_give_the_same_cells(save, text):
    (table,) = read_tables(save(text))
    assert [row.cells() for row in table.rows] == [["a", "b"], ["1", "x y"]]


@pytest.mark.parametrize(
    ("text", "encoding"),
    [("Größe µm", "cp1252"), ("Проба один", "cp1251"), ("Größe", "utf-16-le"), ("粒", "utf-32")],
)
def test_encodings(save, text, encoding):
    (table,) = read_tables(save(f"name,size\n{text},1\n", encoding=encoding))
    assert table.rows[1].cells() == [text, "1"]


@pytest.mark.parametrize(
    ("cell", "values"),
    [
        ("1,234", {1234, 1.234}),
        ("0,234", {0.234}),
        ("1.234,5", {1234.5}),
        ("1\xa0234,5", {1234.5}),
        ("1,5E+03", {1500}),
        *((cell, set()) for cell in ("nan", "1e999", "1_0", "1.2.3", "12 5", "")),
    ],
)
def test_what_a_cell_can_mean(cell, values):
    assert set(readings(cell).values()) == values


@pytest.mark.parametrize(
    ("content", "name", "message"),
    [
        (b"", "a.csv", "is empty"),
        (b" \n,,\n", "a.csv", "is empty"),
        (bytes(range(256)) * 4, "a.csv", "neither text"),
        (b"\xd0\xcf\x11\xe0....", "a.xls", "as xlsx"),
        (archive("run.dat"), "run.icFbrm", "export its distributions"),
        (archive("run.dat"), "a.csv", "an archive"),
        (archive("xl/workbook.xml"), "a.xlsx", "damaged"),
        (b'a,b\n1,"2\n3,4\n', "a.csv", "row 2: a quotation mark"),
    ],
)
def test_files_that_hold_no_table(save, content, name, message):
    with pytest.raises(InputError, match=message):
        read_tables(save(content, name=name))


def test_a_missing_file_and_a_folder(tmp_path):
    with pytest.raises(InputError, match=r"absent\.csv: there is no such file"):
        read_tables(tmp_path / "absent.csv")
    with pytest.raises(InputError, match="a folder"):
        read_tables(tmp_path)


@pytest.mark.parametrize("limit", [name for name in vars(limits) if name.startswith("MAX_")])
def test_each_limit_refuses(monkeypatch, save_workbook, icfbrm, limit):
    path = save_workbook({"run": icfbrm()})
    monkeypatch.setattr(limits, limit, 0)
    with pytest.raises(InputError, match="exceeds the limit"):
        read_cld(path)


@pytest.mark.parametrize(
    ("written", "opened"),
    [
        *((page, "cp1252") for page in ("utf-8", "cp850", "gbk", "cp950", "cp932")),
        *(("cp1252", page) for page in ("utf-8", "gbk")),
    ],
)
def test_micrometres_survive_a_wrong_code_page(written, opened):
    micro = "µ" if written in ("cp850", "cp1252") else "\N{GREEK SMALL LETTER MU}"
    assert words(f"Size ({micro}m)".encode(written).decode(opened, "replace")) == "size um"


def test_an_export_reads_alike_however_it_got_into_a_workbook(save, save_workbook, icfbrm):
    rows = icfbrm(label="Square Weight")
    expected = read_cld(path := save(rows))
    for pasted in (
        [["", "", *row] for row in rows],
        [[line] for line in path.read_text().splitlines()],
        list(zip_longest(*rows, fillvalue="")),
    ):
        cld = read_cld(save_workbook({"run": pasted}))
        assert cld["counts"].values == pytest.approx(expected["counts"].values, rel=1e-6)
        assert cld["time_s"].values.tolist() == [0, 60, 120]


def test_a_place_is_that_in_the_file_after_a_margin_or_a_turn(save, icfbrm):
    rows = icfbrm()
    rows[5][7] = "x"
    with pytest.raises(InputError, match="row 6, column 10: 'x'"):
        read_cld(save([["", "", *row] for row in rows]))
    with pytest.raises(InputError, match="row 9, column 6: 'x'"):
        read_cld(save([[], *zip_longest(*rows, fillvalue="")]))
