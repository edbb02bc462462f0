"""Text with commas, semicolons, tabs or spaces between its cells."""

import csv
import re
from collections.abc import Iterator
from dataclasses import replace
from statistics import mode

from chordwise.core.errors import InputError
from chordwise.readers.tables import limits
from chordwise.readers.tables.decoding import decode, is_binary
from chordwise.readers.tables.table import CELL_BREAK, HEAD_ROWS, Row, Table

# In order of preference: a comma is the likeliest to be something else.
_DELIMITERS = "\t;,|"
_WHOLE_CELL = re.compile(r"[^\t;,|]+|([-+<> ]*[\d.]++(,\d++)?([eE][-+]?\d+)?){1,2}")
_SPACED_NUMBERS = re.compile(r"\s*[-+\d.eE]+( +[-+\d.eE]+)+\s*")
_SAMPLE_CHARACTERS = 4000


def read_delimited(source: str, data: bytes) -> Table:
    text, code_pages = decode(data)
    text = text.rstrip("\0\x1a")
    if is_binary(text):
        remedy = "Export the data from the instrument's software as CSV, text or xlsx"
        raise InputError(source, "this is neither text nor an xlsx workbook", remedy)
    text = text.replace("\r\n", "\n").replace("\r", "\n").replace(CELL_BREAK, "\ufffd")
    limits.check_limit(source, text.count("\n"), 2 * limits.MAX_ROWS, "lines")
    return replace(_table_of(source, text.split("\n")), code_pages=code_pages)


def spread_out(table: Table) -> Table:
    """A spreadsheet that expects another separator keeps each line of a CSV in one cell."""
    if not table.rows or any(len(row.cells()) > 1 for row in table.rows):
        return table
    lines = [""] * (table.rows[-1].number + 1)
    for row in table.rows:
        lines[row.number - 1] = row.cells(1)[0]
    try:
        spread = _table_of(table.source, lines)
    except InputError:
        return table  # prose with a quotation mark, such as a worksheet of notes
    return replace(table, rows=spread.rows, delimiter=spread.delimiter)


def _table_of(source: str, lines: list[str]) -> Table:
    if declared := re.fullmatch(r'"?sep=([\t;,|])"?[\t;, ]*', lines[0], re.IGNORECASE):
        delimiter, lines[0] = declared[1], ""
    else:
        delimiter = _find_delimiter(lines)
    cells = sum(line.count(delimiter) for line in lines)
    limits.check_limit(source, cells, limits.MAX_CELLS, "cells")
    rows = [row for row in _split(source, lines, delimiter) if row.text.strip()]
    return Table(source, rows, delimiter=delimiter, ends_mid_line=bool(lines[-1].strip()))


def _find_delimiter(lines: list[str]) -> str:
    """The one that leaves most cells whole: a wrong one cuts `1,5;2,5` into pieces like `5;2`."""
    sample = [
        line[:_SAMPLE_CHARACTERS]
        for line in lines[:HEAD_ROWS]
        if line.strip() and not line.startswith("# ")
    ]
    if 2 * sum(bool(_SPACED_NUMBERS.fullmatch(line)) for line in sample) > len(sample):
        return " "
    sample = [re.sub(r'"[^"]*"', "x", line) for line in sample]

    def whole_cells(delimiter: str) -> int:
        cells = (cell for line in sample if delimiter in line for cell in line.split(delimiter))
        return sum(bool(_WHOLE_CELL.fullmatch(cell.strip())) for cell in cells)

    present = [mark for mark in _DELIMITERS if any(mark in line for line in sample)]
    return max(present, key=whole_cells, default="\t")


def _spaced_cells(line: str, count: int) -> list[str]:
    """Labels have spaces of their own, so a header is cut in the way that fits the numbers."""
    ways = [re.split(gap, line) for gap in (r"\s*\t\s*", r"\s{2,}", r"\s+(?![\s(\[%])")]
    return next((cells for cells in ways if len(cells) == count), line.split())


def _split(source: str, lines: list[str], delimiter: str) -> Iterator[Row]:
    if delimiter == " ":
        spaced = (len(line.split()) for line in lines if _SPACED_NUMBERS.fullmatch(line))
        count, delimiter = mode(spaced), "\t"
        lines = ["\t".join(_spaced_cells(line.lstrip("# ").strip(), count)) for line in lines]
    if not any('"' in line for line in lines):
        for number, line in enumerate(lines, 1):
            yield Row(number, line.replace(delimiter, CELL_BREAK))
        return
    if lines[-1].count('"') % 2 and lines[-1].startswith('"'):
        # Cut off inside a quoted cell, which is then incomplete.
        lines = [*lines[:-1], lines[-1].rpartition('"')[0] + "\ufffd"]
    padding = re.compile(f'" +(?={re.escape(delimiter)}|$)')
    trimmed = (padding.sub('"', line) + "\n" for line in lines)
    # Strict, because a quote that never closes would otherwise swallow the rows after it.
    reader = csv.reader(trimmed, delimiter=delimiter, skipinitialspace=True, strict=True)
    number = 0
    try:
        for number, cells in enumerate(reader, 1):
            # As in spread_out, but with semicolons only a line that has quotes gets more of them.
            if len(cells) == 1 and f'{delimiter}"' in cells[0]:
                yield Row.of(number, next(csv.reader(cells, delimiter=delimiter)))
            else:
                yield Row.of(number, cells)
    except csv.Error as error:
        cause = "a quotation mark opens a cell and does not close at its end"
        raise InputError(source, cause, "Remove the mark", f"row {number + 1}") from error
