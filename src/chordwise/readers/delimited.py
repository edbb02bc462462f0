"""Text with commas, semicolons, tabs or spaces between its cells."""

import csv
import re
from collections.abc import Iterator

from chordwise.errors import InputError
from chordwise.readers import limits
from chordwise.readers.decoding import decode, is_binary
from chordwise.readers.table import CELL_BREAK, HEAD_ROWS, Row, Table

# In order of preference: a comma is the likeliest to be something else.
_DELIMITERS = "\t;,|"
_WHOLE_CELL = re.compile(r"[^\t;,|]+|\s*[-+]?[\d.]+,\d+([eE][-+]?\d+)?\s*")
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
    lines = text.split("\n")
    if declared := re.fullmatch(r'"?sep=([\t;,|])"?[\t;, ]*', lines[0], re.IGNORECASE):
        delimiter, lines[0] = declared[1], ""
    else:
        delimiter = _find_delimiter(lines)
    limits.check_limit(source, text.count(delimiter), limits.MAX_CELLS, "cells")
    rows = [row for row in _split(source, lines, delimiter, '"' in text) if row.text.strip()]
    return Table(source, rows, None, delimiter, code_pages, bool(lines[-1].strip()))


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


def _split(source: str, lines: list[str], delimiter: str, has_quotes: bool) -> Iterator[Row]:
    if delimiter == " ":
        lines = [" ".join(line.lstrip("# ").split()) for line in lines]
    if not has_quotes:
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
            yield Row.of(number, cells)
    except csv.Error as error:
        cause = "a quotation mark opens a cell and does not close at its end"
        raise InputError(source, cause, "Remove the mark", f"row {number + 1}") from error
