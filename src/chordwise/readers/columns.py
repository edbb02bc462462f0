"""Named columns of numbers under a header, and the `name, value` rows above it."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import takewhile

import numpy as np

from chordwise.arrays import Bools, Floats
from chordwise.readers.cld_layout import SUMMARY, cells_of, left_out
from chordwise.readers.numbers import NumberReader, is_number, small_number
from chordwise.readers.settings import ReadingSettings
from chordwise.readers.table import Row, Table, words

_MAX_SUBHEADINGS = 4
_LARGEST = 1e30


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
                remedy = "Name every column, or look for a stray separator or decimal comma"
                cause = "the row has more cells than the header"
                raise table.error(cause, remedy, row, len(cells) - 1)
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

    def values(self, column: int, count: int | None = None, unit: str = "") -> Floats:
        """The column's numbers, of all rows or of the first `count`. Cells can end in `unit`."""
        cells = (cell.removesuffix(unit) for cell in self.cells(column)[:count])
        places = zip(cells, self.rows, strict=False)
        values = np.array([self.numbers.number(cell, row, column) for cell, row in places])
        self.refuse(np.abs(values) > _LARGEST, column, "the number is impossibly large")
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


@dataclass(frozen=True)
class Metadata:
    """The `name, value` rows above a header, by their names as `words` gives them."""

    values: dict[str, str]

    @classmethod
    def above(cls, table: Table, header: Row) -> "Metadata":
        rows = (row.cells() for row in table.rows if row.number < header.number)
        pairs = ([cell for cell in cells if cell] for cells in rows)
        return cls({words(pair[0]): pair[1] for pair in pairs if len(pair) > 1})

    def text(self, *names: str) -> str:
        return next((self.values[name] for name in names if name in self.values), "")

    def number(self, *names: str) -> float | None:
        """For values below a thousand."""
        return small_number(self.text(*names))

    def says_yes(self, name: str) -> bool:
        return words(self.text(name)) in ("yes", "true")
