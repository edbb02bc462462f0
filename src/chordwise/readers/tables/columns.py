"""Named columns of numbers under a header."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import takewhile

import numpy as np

from chordwise.core.arrays import Bools, Floats
from chordwise.readers.settings import ReadingSettings
from chordwise.readers.tables.leftovers import SUMMARY, left_out, overfull
from chordwise.readers.tables.numbers import LARGEST, NumberReader, cells_of, is_number
from chordwise.readers.tables.table import Row, Table, words

_MAX_SUBHEADINGS = 4


@dataclass(frozen=True)
class Columns:
    """`labels` join a header of several rows. `warnings` name the rows that were left out."""

    header: Row
    labels: list[str]
    rows: list[Row]
    numbers: NumberReader
    warnings: list[str]

    @classmethod
    def below(cls, table: Table, header: Row, key: int, settings: ReadingSettings) -> "Columns":
        """The rows down to the table's end. `key` is a column that every row of data fills."""
        labels, last = joined_labels(table, header)
        rows, notes, names = [], [], header.cells()
        for row in (row for row in table.rows if row.number > last.number):
            cells = row.cells()
            if cells == names:
                continue
            if _is_note(cells, key):
                notes.append(row)
            elif len(cells) > len(labels):
                raise overfull(table, row)
            else:
                rows.append(row)
        if not rows:
            raise table.error("there are no numbers under the header", "Export it again", header)
        evidence = (cell.rstrip("% ") for cell in cells_of(rows))
        numbers = NumberReader.for_cells(table, evidence, settings.decimal_mark)
        return cls(header, labels, rows, numbers, left_out(table, notes, "holds no measurement"))

    @property
    def table(self) -> Table:
        return self.numbers.table

    def cells(self, column: int) -> list[str]:
        return [row.cells(column + 1)[column] for row in self.rows]

    def filled(self, column: int) -> int:
        """How many rows a column reaches down. Tables side by side differ in that."""
        return max((i + 1 for i, cell in enumerate(self.cells(column)) if cell), default=0)

    def where_filled(self, columns: Sequence[int]) -> "Columns":
        """The rows from the first to the last that fills any of these columns."""
        width = max(columns) + 1
        filled = [any(cells[i] for i in columns) for cells in (r.cells(width) for r in self.rows)]
        used = np.flatnonzero(filled)
        return replace(self, rows=self.rows[used[0] : used[-1] + 1] if used.size else [])

    def values(self, column: int, unit: str = "") -> Floats:
        """The column's numbers. Cells can end in `unit`."""
        cells = (cell.removesuffix(unit) for cell in self.cells(column))
        places = zip(cells, self.rows, strict=True)
        values = np.array([self.numbers.number(cell, row, column) for cell, row in places])
        self.refuse(np.abs(values) > LARGEST, column, "the number is impossibly large")
        return values

    def refuse(
        self,
        wrong: Bools,
        column: int,
        cause: str,
        remedy: str = "Correct the cell, or export the file again",
    ) -> None:
        """Raise for the first row that is marked as wrong, if there is one."""
        if wrong.any():
            raise self.table.error(cause, remedy, self.rows[int(wrong.argmax())], column)


def joined_labels(table: Table, header: Row) -> tuple[list[str], Row]:
    """Each column's name with the units and the like beneath it, and the last row of those."""
    start = table.rows.index(header) + 1
    following = table.rows[start : start + _MAX_SUBHEADINGS]
    rows = [header, *takewhile(lambda row: not any(map(is_number, row.cells())), following)]
    width = max(len(row.cells()) for row in rows)
    parts = zip(*(row.cells(width) for row in rows), strict=True)
    return [" ".join(filter(None, column)) for column in parts], rows[-1]


def _is_note(cells: Sequence[str], key: int) -> bool:
    """Text alone, or a statistic. A name such as `mean of 3.tif` leaves a row what it is."""
    if not any(re.match(r"[-+.,]?\d", cell) for cell in cells):
        return True
    leading = (words(cell) for cell in cells[: key + 1] if cell[:1].isalpha())
    return any(SUMMARY.fullmatch(name) or name in ("min", "max") for name in leading)
