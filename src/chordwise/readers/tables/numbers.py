"""Numbers as people and locales write them."""

import math
import re
import unicodedata
from collections.abc import Iterable
from dataclasses import dataclass

from chordwise.readers.settings import DecimalMark
from chordwise.readers.tables.table import CELL_BREAK, Row, Table, quoted

# No measurement comes near this, and sums and powers of it stay finite.
LARGEST = 1e30
_OTHER_MARK = {".": ",", ",": "."}
_MARK_NAMES = {".": "point", ",": "comma"}
_GRAMMARS = {
    mark: re.compile(
        rf"[-+]?(?:(?:\d+|[1-9]\d{{0,2}}(?:[{other} ']\d{{3}})+)(?:[{mark}]\d*)?|[{mark}]\d+)"
        r"(?:[eE][-+]?\d+)?"
    )
    for mark, other in _OTHER_MARK.items()
}
_LOOKALIKES = str.maketrans("\N{MINUS SIGN}\N{RIGHT SINGLE QUOTATION MARK}", "-'")


def readings(cell: str) -> dict[str, float]:
    """The cell's finite value under each decimal mark that fits it: `1,234` has two values."""
    text = unicodedata.normalize("NFKC", cell).translate(_LOOKALIKES).strip()
    values = {
        mark: float(re.sub(f"[{_OTHER_MARK[mark]} ']", "", text).replace(mark, "."))
        for mark, grammar in _GRAMMARS.items()
        if grammar.fullmatch(text)
    }
    return {mark: value for mark, value in values.items() if math.isfinite(value)}


def is_number(cell: str) -> bool:
    return bool(readings(cell))


def small_number(cell: str) -> float | None:
    """The value of a cell that is known to have no thousands, so that any mark is a decimal one."""
    return min(readings(cell).values(), key=abs, default=None)


def cells_of(rows: Iterable[Row], start: int = 0) -> Iterable[str]:
    """Evidence for the decimal mark, from the rows that have a mark at all."""
    marked = (row for row in rows if "." in row.text or "," in row.text)
    return (cell for row in marked for cell in row.text.split(CELL_BREAK)[start:])


@dataclass(frozen=True)
class NumberReader:
    """Reads a table's cells with one decimal mark. With none known, `1,234` is refused."""

    table: Table
    mark: str | None

    @classmethod
    def for_cells(
        cls, table: Table, cells: Iterable[str], setting: DecimalMark, small: str = ""
    ) -> "NumberReader":
        """Take the mark from the setting, or else from the first of these cells that shows it.

        `small` is a cell that cannot hold thousands, such as the size of the finest channel.
        """
        if setting != "auto":
            return cls(table, "." if setting == "point" else ",")
        for cell in cells:
            if ("." in cell or "," in cell) and len(found := readings(cell)) == 1:
                return cls(table, next(iter(found)))
        if marks := [mark for mark in _OTHER_MARK if mark in small]:
            return cls(table, marks[0])
        return cls(table, None)

    def number(self, cell: str, row: Row, column: int) -> float:
        found = readings(cell)
        if not found:
            cause = f"{quoted(cell)} is not a number" if cell else "a number is missing"
            raise self.table.error(cause, "Correct the cell, or export the file again", row, column)
        if self.mark in found:
            return found[self.mark]
        if self.mark:
            raise self.table.error(
                f"{quoted(cell)} is not a number with a decimal {_MARK_NAMES[self.mark]}",
                "Use one decimal mark throughout, and check reading.decimal_mark",
                row,
                column,
            )
        # Where commas separate cells, and in a workbook, a point does not group thousands.
        if len(set(found.values())) == 1 or ("." in cell and self.table.delimiter in (",", None)):
            return next(iter(found.values()))
        raise self.table.error(
            f"{quoted(cell)} can mean {min(found.values()):g} or {max(found.values()):g}",
            "Set reading.decimal_mark to point or comma",
            row,
            column,
        )

    def numbers(self, row: Row, start: int, stop: int) -> list[float]:
        """The cells from `start` up to `stop`, quickly if they are all written plainly."""
        text = row.text.split(CELL_BREAK, start)[-1] if row.text.count(CELL_BREAK) >= start else ""
        doubtful = _OTHER_MARK[self.mark] if self.mark else ".,"
        if not any(character in text for character in f"{doubtful}_"):
            try:
                values = list(map(float, text.replace(",", ".").split(CELL_BREAK)[: stop - start]))
            except ValueError:
                values = []  # the careful way below finds the cell, and explains
            if len(values) == stop - start and math.isfinite(sum(values)):
                return values
        cells = row.cells(stop)
        return [self.number(cells[column], row, column) for column in range(start, stop)]
