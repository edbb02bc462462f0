"""Plain tables as an Excel workbook.

The cells are written from the text that they have in a CSV file. A library would parse and format
each of a long run's million numbers again: openpyxl takes about 12 s for 21,600 scans, and this
under 1 s.
"""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import lru_cache
from pathlib import Path
from typing import Literal
from xml.sax.saxutils import escape, quoteattr
from zipfile import ZIP_DEFLATED, ZipFile

import numpy as np

from chordwise.core.atomic import replacing

Kind = Literal["number", "time", "truth", "text"]

MOST_ROWS, LONGEST_TEXT, LONGEST_TITLE = 1_048_575, 32_767, 31  # Excel's limits
_ROWS_AT_ONCE = 2000
_EXCEL_EPOCH = np.datetime64("1899-12-30")
_SCHEMAS = "http://schemas.openxmlformats.org"
_MAIN = f'xmlns="{_SCHEMAS}/spreadsheetml/2006/main"'
_RELATION = f"{_SCHEMAS}/officeDocument/2006/relationships"
_TYPE = "application/vnd.openxmlformats-officedocument.spreadsheetml"
_DECLARATION = '<?xml version="1.0" encoding="UTF-8" standalone="yes"?>\n'
_NOT_IN_XML = "\x00-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff"
# The cell styles are, by number: plain, header, date with time, and text.
_STYLES = (
    f"<styleSheet {_MAIN}>"
    '<numFmts count="1"><numFmt numFmtId="164" formatCode="yyyy\\-mm\\-dd\\ hh:mm:ss"/></numFmts>'
    '<fonts count="2"><font><sz val="11"/><name val="Calibri"/></font>'
    '<font><b/><sz val="11"/><name val="Calibri"/></font></fonts>'
    '<fills count="2"><fill><patternFill patternType="none"/></fill>'
    '<fill><patternFill patternType="gray125"/></fill></fills>'
    '<borders count="1"><border><left/><right/><top/><bottom/><diagonal/></border></borders>'
    '<cellStyleXfs count="1"><xf numFmtId="0" fontId="0" fillId="0" borderId="0"/></cellStyleXfs>'
    '<cellXfs count="4">'
    + "".join(
        f'<xf numFmtId="{form}" fontId="{font}" fillId="0" borderId="0" xfId="0" '
        'applyNumberFormat="1" applyFont="1"/>'
        for form, font in ((0, 0), (0, 1), (164, 0), (49, 0))
    )
    + '</cellXfs><cellStyles count="1"><cellStyle name="Normal" xfId="0" builtinId="0"/>'
    "</cellStyles></styleSheet>"
)


@dataclass(frozen=True)
class Column:
    header: str
    kind: Kind
    cells: Sequence[str]  # an empty one stays empty


def write_xlsx(path: Path, tables: Sequence[tuple[str, Sequence[Column]]]) -> None:
    """A worksheet for each title and its columns, or several if the rows need them."""
    sheets = [
        (title, columns, range(first, min(first + MOST_ROWS, len(columns[0].cells))))
        for title, columns in tables
        for first in range(0, len(columns[0].cells), MOST_ROWS)
    ]
    with replacing(path) as scratch, ZipFile(scratch, "w", ZIP_DEFLATED, compresslevel=1) as book:
        for name, content in _fixed_parts(_titles([title for title, *_ in sheets])).items():
            with book.open(name, "w") as part:
                part.write((_DECLARATION + content).encode())
        for number, (_, columns, rows) in enumerate(sheets, start=1):
            with book.open(f"xl/worksheets/sheet{number}.xml", "w") as part:
                part.writelines(text.encode() for text in _worksheet(columns, rows))


def _titles(wanted: Sequence[str]) -> list[str]:
    """As Excel allows them: short, distinct whatever the case, and without certain signs."""
    titles: dict[str, str] = {}
    for words in wanted:
        words = re.sub(f"[][:*?/\\\\'{_NOT_IN_XML}\U00010000-\U0010ffff]", "_", words)
        title, copy = words[:LONGEST_TITLE], 1
        while title.casefold() in titles:
            copy += 1
            title = f"{words[: LONGEST_TITLE - len(f' ({copy})')]} ({copy})"
        titles[title.casefold()] = title
    return list(titles.values())


def _fixed_parts(titles: Sequence[str]) -> dict[str, str]:
    sheets = [("worksheet", f"worksheets/sheet{n + 1}.xml") for n in range(len(titles))]
    parts = [*sheets, ("styles", "styles.xml")]
    types = "".join(
        f'<Override PartName="/xl/{name}" ContentType="{_TYPE}.{kind}+xml"/>'
        for kind, name in [("sheet.main", "workbook.xml"), *parts]
    )
    listed = "".join(
        f'<sheet name={quoteattr(title)} sheetId="{n}" r:id="rId{n}"/>'
        for n, title in enumerate(titles, start=1)
    )
    return {
        "[Content_Types].xml": f'<Types xmlns="{_SCHEMAS}/package/2006/content-types">'
        '<Default Extension="rels" '
        'ContentType="application/vnd.openxmlformats-package.relationships+xml"/>'
        f'<Default Extension="xml" ContentType="application/xml"/>{types}</Types>',
        "_rels/.rels": _relations([("officeDocument", "xl/workbook.xml")]),
        "xl/workbook.xml": f'<workbook {_MAIN} xmlns:r="{_RELATION}">'
        f"<bookViews><workbookView/></bookViews><sheets>{listed}</sheets></workbook>",
        "xl/_rels/workbook.xml.rels": _relations(parts),
        "xl/styles.xml": _STYLES,
    }


def _relations(parts: Sequence[tuple[str, str]]) -> str:
    listed = "".join(
        f'<Relationship Id="rId{n}" Type="{_RELATION}/{kind}" Target="{name}"/>'
        for n, (kind, name) in enumerate(parts, start=1)
    )
    return f'<Relationships xmlns="{_SCHEMAS}/package/2006/relationships">{listed}</Relationships>'


def _worksheet(columns: Sequence[Column], rows: range) -> Iterator[str]:
    widths = (min(max(map(len, [c.header, *c.cells[:200]])) + 2, 50) for c in columns)
    yield (
        f'{_DECLARATION}<worksheet {_MAIN}><sheetViews><sheetView workbookViewId="0">'
        '<pane xSplit="1" ySplit="1" topLeftCell="B2" activePane="bottomRight" state="frozen"/>'
        "</sheetView></sheetViews><cols>"
    )
    for n, width in enumerate(widths, start=1):
        yield f'<col min="{n}" max="{n}" width="{width}" customWidth="1"/>'
    yield f'</cols><sheetData><row r="1">{"".join(_text(c.header, 1) for c in columns)}</row>'
    for first in rows[::_ROWS_AT_ONCE]:
        part = slice(first, min(first + _ROWS_AT_ONCE, rows.stop))
        cells = zip(*(_cells(column.kind, column.cells[part]) for column in columns), strict=True)
        numbered = enumerate(cells, start=first - rows.start + 2)
        yield "".join(f'<row r="{n}">{"".join(row)}</row>' for n, row in numbered)
    yield "</sheetData></worksheet>"


def _cells(kind: Kind, texts: Sequence[str]) -> list[str]:
    if kind == "text":
        return [_text(text) if text else "<c/>" for text in texts]
    if kind == "truth":
        return [f'<c t="b"><v>{text == "true":d}</v></c>' if text else "<c/>" for text in texts]
    if kind == "time":
        days = (np.array(texts, "datetime64[s]") - _EXCEL_EPOCH) / np.timedelta64(1, "D")
        return ["<c/>" if np.isnan(day) else f'<c s="2"><v>{day}</v></c>' for day in days.tolist()]
    return [f"<c><v>{text}</v></c>" if text else "<c/>" for text in texts]


@lru_cache(maxsize=256)
def _text(text: str, style: int = 3) -> str:
    """A cell that Excel never takes for a formula or a number."""
    # Excel reads _x000A_ as a character's code, so an underscore before such text is coded too.
    coded = re.sub(
        f"[{_NOT_IN_XML}]|_(?=x[0-9A-Fa-f]{{4}}_)",
        lambda found: f"_x{ord(found[0]):04X}_",
        text[:LONGEST_TEXT],
    )
    return f'<c t="inlineStr" s="{style}"><is><t xml:space="preserve">{escape(coded)}</t></is></c>'
