"""Lists of sizes that run down a table. Those that run along it are found in the turned table."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import lru_cache
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from chordwise.readers.sizes.labels import class_role
from chordwise.readers.tables.channels import MIN_CHANNELS, UNITS_UM, Role
from chordwise.readers.tables.numbers import small_number
from chordwise.readers.tables.vocabulary import english

Grid = list[list[str]]
_HEADER_ROWS = 4
_FEWEST_UNLABELLED = 5  # fewer numbers in order could be anything
_NUMBER = r"\d[\d.,]*(?:e[-+]?\d+)?"
_UNIT = r"(?: ?[(\[]?([num]m)[)\]]?)?"
_SIZE_CELL = re.compile(
    rf"(?:pan ?\(?)?([<>]?)=? ?x?({_NUMBER}){_UNIT}(?: ?(?:-|–|to) ?({_NUMBER}){_UNIT})?\)?"
)
_NO_DIAMETER = re.compile(
    r"\b(radius|rayon|phi|φ|inch(es)?)\b|[(\[]in[)\]]|^(us |astm )?mesh\W*(no|$)"
)
_ROLE_RANKS = {None: 0, "sizes": 1, "midpoints": 2, "edges": 3, "upper_edges": 3, "lower_edges": 4}


class SizeCell(NamedTuple):
    """`12.5`, `2 mm`, `10-20`, `<63` or `Pan`. The value serves only to find the order."""

    value: float
    texts: tuple[str, ...]
    sign: str = ""
    unit_um: float | None = None


@lru_cache(maxsize=4096)
def size_cell(cell: str) -> SizeCell | None:
    is_plain = len(cell) < 30 and cell.isascii() and cell.replace(".", "", 1).isdigit()
    if (value := float(cell) if is_plain else small_number(cell)) is not None:
        return SizeCell(value, (cell,))
    if (text := english(cell).strip()) == "pan":
        return SizeCell(0, ("0",), "<")
    if not (found := _SIZE_CELL.fullmatch(text)) or (value := small_number(found[2])) is None:
        return None
    unit_um = UNITS_UM.get(found[3] or found[5])
    value *= (unit_um or 1) * {"<": 0.999, ">": 1.001, "": 1}[found[1]]
    return SizeCell(value, tuple(filter(None, found.group(2, 4))), found[1], unit_um)


@dataclass(frozen=True)
class Axis:
    """`header` is the rows that label the columns. `role` is None if no label says size."""

    column: int
    rows: range
    header: range
    label: str
    role: Role | None

    def is_beside(self, other: "Axis") -> bool:
        return self.rows.start < other.rows.stop and other.rows.start < self.rows.stop


def find_axes(grid: Grid) -> list[Axis]:
    """The likeliest list of sizes, and those under the same label, in the file's order."""
    found = [axis for column in range(len(grid[0])) for axis in _axes_in(grid, column)]

    found = [axis for axis in found if not _NO_DIAMETER.search(english(axis.label))]
    labelled = [axis for axis in found if axis.role]
    # Without a label, sizes are told from a cumulative curve by standing before the other numbers.
    first = labelled or [axis for axis in found if _leads(grid, axis)]
    if not first:
        return []
    # Reports have short lists too, such as peaks. A list of edges can be one longer.
    enough = max(len(axis.rows) for axis in first) - 1
    best = max(first, key=lambda axis: (min(len(axis.rows), enough), _ROLE_RANKS[axis.role]))
    in_line = (a for a in found if a.column == best.column or a.is_beside(best))
    same = [axis for axis in in_line if axis is best or (axis.label and axis.label == best.label)]
    return sorted(same, key=lambda a: (min(b.rows.start for b in same if a.is_beside(b)), a.column))


def _leads(grid: Grid, axis: Axis) -> bool:
    before = [grid[row][axis.column - 1] for row in axis.rows] if axis.column else []
    return sum(bool(size_cell(cell)) for cell in before) < len(axis.rows) / 2


def _axes_in(grid: Grid, column: int) -> Iterator[Axis]:
    sizes = [size_cell(row[column]) for row in grid]
    marks = "".join("n" if size else " " for size in sizes)

    def bridged(gap: re.Match[str]) -> str:
        """A damaged size between sound ones gets its own message, and hides nothing."""
        row = gap.start()
        near = [size.value for size in sizes[max(0, row - 2) : row + 3] if size]
        is_data = any(map(size_cell, grid[row])) and len(set(np.sign(np.diff(near)))) == 1
        return "n" if is_data and not class_role(grid[row][column]) else " "

    for run in re.finditer("n+", re.sub("(?<=n) (?=nn)|(?<=nn) (?=n)", bridged, marks)):
        axis = None
        for rows in _pieces(grid, column, range(*run.span())):
            steps = np.diff([size.value for size in sizes[rows.start : rows.stop] if size])
            if len(steps) < MIN_CHANNELS - 1:
                continue
            own = _labelled(grid, column, rows)
            axis = own if own.role or axis is None else replace(axis, rows=rows)
            in_order = max((steps > 0).mean(), (steps < 0).mean())
            is_list = len(rows) >= _FEWEST_UNLABELLED and in_order > 0.9 and set(steps) != {1}
            if in_order > 0.6 if axis.role else is_list:
                yield axis


def _pieces(grid: Grid, column: int, rows: range) -> Iterator[range]:
    """The sizes start again for each sample of a long table."""
    first = grid[rows.start][column]
    again = [row for row in rows if grid[row][column] == first]
    ends = [*(again if min(np.diff(again), default=0) >= MIN_CHANNELS else again[:1]), rows.stop]
    return (range(*pair) for pair in pairwise(ends))


def _labelled(grid: Grid, column: int, rows: range) -> Axis:
    """The label stands above the sizes, in up to four rows, or else beside the first of them."""
    top = rows.start
    for start in range(max(0, top - _HEADER_ROWS), top):
        cells = [row[column] for row in grid[start:top]]
        if role := class_role(label := " ".join(filter(None, cells))):
            return Axis(column, rows, range(start, top), label, role)
    beside = grid[top][column - 1] if column and not grid[top + 1][column - 1] else ""
    if role := class_role(beside):
        return Axis(column, rows, range(top, top), beside, role)
    return Axis(column, rows, range(max(0, top - 1), top), grid[top - 1][column] * (top > 0), None)
