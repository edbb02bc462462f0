"""Rows of text cells: what every reader starts from, whichever way the file was saved."""

import re
import unicodedata
from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from itertools import zip_longest
from typing import NamedTuple

from chordwise.core.errors import InputError
from chordwise.readers.tables import limits

CELL_BREAK = "\x1f"
HEAD_ROWS = 200
# What the µ of µm becomes in a wrong code page. Without it, the unit would read as metres.
_GARBLED_MICRO = re.compile(
    r"(?<![^\s(\[/_\d])(?:(?:[^\x00-\x7f\s\uff08\uff3b]|\?){1,3}m|£gm|\u7944)(?![^\W\d_])"
)
# The subscript of Q₃, from UTF-8 that a spreadsheet opened as Western text.
_GARBLED_SUBSCRIPTS = {chr(0x2080 + i).encode().decode("cp1252"): str(i) for i in (0, 2, 3)}


class Row(NamedTuple):
    """One string per row, split on demand: a string per cell would take ten times the memory."""

    number: int
    text: str

    @classmethod
    def of(cls, number: int, cells: Iterable[str]) -> "Row":
        return cls(number, CELL_BREAK.join(cells))

    def cells(self, count: int | None = None) -> list[str]:
        """The cells without stray spaces: up to the last one filled, or exactly `count`."""
        pieces = self.text.split(CELL_BREAK, -1 if count is None else count)[:count]
        cells = [piece.strip().strip("\0\ufeff") for piece in pieces]
        if count is not None:
            return cells + [""] * (count - len(cells))
        while cells and not cells[-1]:
            cells.pop()
        return cells


@dataclass(frozen=True)
class Table:
    """A text file or one worksheet. Blank rows are gone; the others keep their numbers."""

    source: str
    rows: list[Row]
    worksheet: str | None = None
    delimiter: str | None = None
    code_pages: tuple[str, ...] = ()
    ends_mid_line: bool = False
    skipped_columns: int = 0
    turned_rows: tuple[int, ...] = ()  # the file's rows that are the columns here

    @property
    def head(self) -> list[Row]:
        """The rows among which titles and headers are looked for."""
        return self.rows[:HEAD_ROWS]

    def titles(self, header: Row) -> list[str]:
        """The worksheet's name and the rows above the header."""
        above = (" ".join(row.cells()) for row in self.head if row.number < header.number)
        return [*filter(None, [self.worksheet]), *above]

    def row_with_label(self, matches: Callable[[str], object]) -> Row | None:
        """The first row of the head with such a cell, as `words` gives it."""
        rows = (row for row in self.head if any(matches(words(cell[:50])) for cell in row.cells()))
        return next(rows, None)

    def turned(self, start: int = 0) -> "Table":
        """The rows from `start` on as columns, which undoes a spreadsheet's Transpose."""
        grid = [row.cells() for row in self.rows[start:]]
        cells = len(grid) * max(map(len, grid))
        limits.check_limit(self.source, cells, limits.MAX_CELLS, "cells")
        columns = enumerate(zip_longest(*grid, fillvalue=""), self.skipped_columns + 1)
        rows = [Row.of(number, column) for number, column in columns if any(column)]
        numbers = tuple(row.number for row in self.rows[start:])
        return replace(self, rows=rows, ends_mid_line=False, turned_rows=numbers)

    def place(self, row: Row | None = None, column: int | None = None) -> str:
        """A position as the user counts it, from a column index that starts at 0."""
        down = row.number if row else None
        across = None if column is None else self.skipped_columns + column + 1
        if turned := self.turned_rows:
            down, across = None if column is None else turned[min(column, len(turned) - 1)], down
        parts = (
            self.worksheet and f"worksheet '{self.worksheet}'",
            down and f"row {down}",
            across and f"column {across}",
        )
        return ", ".join(part for part in parts if part)

    def error(
        self, cause: str, remedy: str, row: Row | None = None, column: int | None = None
    ) -> InputError:
        return InputError(self.source, cause, remedy, self.place(row, column))

    def warning(self, text: str, row: Row | None = None, column: int | None = None) -> str:
        return f"{', '.join(filter(None, (self.source, self.place(row, column))))}: {text}"


def folded(label: str) -> str:
    """A label in lower case, with either µ as u and with spaces for underscores."""
    if "â" in label:
        for garbled, digit in _GARBLED_SUBSCRIPTS.items():
            label = label.replace(garbled, digit)
    text = unicodedata.normalize("NFKC", _GARBLED_MICRO.sub("um", label)).casefold()
    return text.replace("\N{GREEK SMALL LETTER MU}", "u").replace("_", " ")


def words(label: str) -> str:
    """A label without its punctuation too: `Pixel size (µm)` is `pixel size um`."""
    return " ".join(re.findall(r"[^\W\d]+|\d+|[%#]", folded(label)))


def quoted(cell: str) -> str:
    """A cell as a message shows it: short, and with control characters spelled out."""
    return repr(cell if len(cell) <= 60 else f"{cell[:57]}...")
