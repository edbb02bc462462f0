"""A list of sizes with the columns of numbers beside it, before anything is known of them."""

import re
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from itertools import chain

import numpy as np

from chordwise.core.arrays import Floats
from chordwise.core.errors import InputError
from chordwise.readers.settings import DecimalMark
from chordwise.readers.sizes.axes import Axis, Grid, find_axes, size_cell
from chordwise.readers.sizes.labels import class_role
from chordwise.readers.tables import limits
from chordwise.readers.tables.channels import Role, joined_edges, unit_in
from chordwise.readers.tables.numbers import LARGEST, NumberReader
from chordwise.readers.tables.table import CELL_BREAK, Row, Table, quoted
from chordwise.readers.tables.vocabulary import english_words

_NO_VALUE = ("", "-", "na", "n/a", "nan", "#n/a", "pan")
_OPEN_CLASS = 50  # a last edge this many times the one before stands for "and above"


@dataclass(frozen=True)
class Series:
    """Values by rising size; NaN for a blank. `facts` are its cells outside the classes, by key."""

    column: int
    label: str
    values: Floats
    facts: dict[str, str]
    damage: InputError | None


@dataclass(frozen=True)
class Block:
    """Sizes rise, in the file's unit. `edges` are given if the file has both ends of each class."""

    numbers: NumberReader
    axis: Axis
    rows: list[Row]
    sizes: Floats
    edges: Floats | None
    role: Role | None
    unit_um: float | None
    has_pan: bool
    series: list[Series]
    around: Grid  # the cells that describe it

    @property
    def table(self) -> Table:
        return self.numbers.table


def find_blocks(table: Table, mark: DecimalMark) -> list[Block]:
    """One for each table under or beside another. A long list that was wrapped is one table."""
    width = max(row.text.rstrip().count(CELL_BREAK) for row in table.rows) + 1
    limits.check_limit(table.source, width * len(table.rows), limits.MAX_CELLS, "cells")
    grid = [row.cells(width) for row in table.rows]
    for cells in grid:  # a pan is often named among the sieves' numbers, before their openings
        if cells[1:2] in ([""], ["-"]) and english_words(cells[0]) == "pan":
            cells[1] = "Pan"
    axes, blocks = find_axes(grid), list[Block]()
    for axis in axes:
        limits.check_limit(table.source, len(axis.rows), limits.MAX_CHANNELS, "classes")
        level = [a.column for a in axes if a.is_beside(axis)]
        # Columns before the first list of sizes belong to it, and as many to each of the others.
        lead = min(level) if axis.header else 0
        stop = min((column - lead for column in level if column > axis.column), default=width)
        above = max((a.rows.stop for a in axes if a.rows.stop <= axis.header.start), default=0)
        below = len(grid) if all(a.rows.start < axis.rows.stop for a in axes) else 0
        around = [*grid[above : axis.header.stop], *grid[axis.rows.stop : below]]
        block = _block(table, grid, axis, range(axis.column - lead, stop), around, mark)
        if blocks and (whole := _continued(blocks[-1], block)):
            blocks[-1] = whole
        elif block.series:
            blocks.append(block)
    return blocks


def _block(
    table: Table, grid: Grid, axis: Axis, columns: range, around: Grid, mark: DecimalMark
) -> Block:
    ends = [size_cell(grid[row][axis.column]) for row in (axis.rows[0], axis.rows[-1])]
    order = axis.rows[:: 1 if ends[0] and ends[1] and ends[0].value <= ends[1].value else -1]
    rows = [table.rows[row] for row in order]
    cells = {column: [grid[row][column] for row in order] for column in columns}
    labels = {c: " ".join(filter(None, (grid[r][c] for r in axis.header))) for c in columns}
    own = cells.pop(axis.column)
    texts = [text for size in map(size_cell, own) if size for text in size.texts]
    amounts = [cell.rstrip("% ") for column in cells.values() for cell in column]
    # Sizes in a header are text to a spreadsheet, and can keep another decimal mark.
    numbers = NumberReader.for_cells(table, chain(amounts, texts), mark)
    size_reader = NumberReader.for_cells(table, chain(texts, amounts), mark)
    # The other edge of each class shows by repeating these sizes one row on.
    other = next((c for c in cells if _follows(own, cells[c]) or _follows(cells[c], own)), None)
    if other is None and axis.role == "lower_edges":
        other = next((c for c in cells if class_role(labels[c]) == "upper_edges"), None)
    pair = {axis.column: own} | ({} if other is None else {other: cells.pop(other)})
    sizes, edges, role, has_pan = _sizes(size_reader, pair, rows)
    units = [size.unit_um and 1.0 for size in map(size_cell, own) if size]
    units += [unit_in(axis.label), *(unit_in(labels[column]) for column in pair)]
    unit_um = next(filter(None, units), None)

    # A long table names its sample in every row.
    names = {c: cells.pop(c)[0] for c in list(cells) if _is_name(cells[c], labels[c], axis)}
    named = {"sample name": " ".join(names.values())} if names else {}
    keys = [_key(row, axis) for row in around]
    series = []
    for column, found in cells.items():
        if sum(cell[:1] in "+-.,0123456789" and cell not in _NO_VALUE for cell in found) > 1:
            facts = {key: row[column] for key, row in zip(keys, around, strict=True) if key}
            values, damage = _values(numbers, found, rows, column)
            label = labels[column] + "%" * any(cell.endswith("%") for cell in found)
            series.append(Series(column, label, values, facts | named, damage))
    role = role or axis.role
    return Block(numbers, axis, rows, sizes, edges, role, unit_um, has_pan, series, around)


def _follows(low: list[str], high: list[str]) -> bool:
    pairs = zip(map(size_cell, low[1:]), map(size_cell, high), strict=False)
    return all(one and other and one.value == other.value for one, other in pairs)


def _is_name(cells: Sequence[str], label: str, axis: Axis) -> bool:
    is_key = bool(label) and not size_cell(cells[0]) and cells[0].lower() not in _NO_VALUE
    is_key |= bool(re.search(r"\b(sample|id|name)$", english_words(label)))
    return is_key and len(set(cells)) == 1 and bool(axis.role)


def _key(row: Sequence[str], axis: Axis) -> str:
    """What names the row: the cell over or under the sizes or their label, or else its first."""
    nearest = [row[axis.column], row[axis.column - 1] * (not axis.header), *row[:1]]
    return next(filter(None, nearest), "")


def _sizes(
    numbers: NumberReader, columns: dict[int, list[str]], rows: list[Row]
) -> tuple[Floats, Floats | None, Role | None, bool]:
    """The sizes, all edges if they are given, the role that the cells show, and whether a pan."""
    table, spans, signs = numbers.table, [], list[str]()
    for index, row in enumerate(rows):
        span = []
        for column, cells in columns.items():
            if size := size_cell(cells[index]):
                span += [numbers.number(t, row, column) * (size.unit_um or 1) for t in size.texts]
                signs += [size.sign][: len(signs) == index]
            elif 0 < index < len(rows) - 1:
                cause = f"{quoted(cells[index])} is not a size"
                raise table.error(cause, "Correct it, or export the file again", row, column)
        spans.append(sorted(span))
    low, high = np.array([(span[0], span[-1]) for span in spans]).T.clip(-LARGEST, LARGEST)
    role: Role | None = None
    edges, has_pan = None, False
    if (low < high)[1:-1].all():
        low[0] *= low[0] < high[0]
        is_open = not low[-1] < high[-1] < _OPEN_CLASS * low[-1]
        high[-1] = np.inf if is_open else high[-1]
    elif signs[0] == "<" and low[0] in (0, low[1]):
        low[0], has_pan, role = 0, True, "lower_edges"
    elif signs[-1] == ">" and low[-1] == low[-2]:
        low[-1], role = np.inf, "upper_edges"
    elif "<" in signs or ">" in signs:
        role = "upper_edges" if "<" in signs else "lower_edges"
    if (wrong := np.flatnonzero(np.diff(low) <= 0)).size or low[0] < 0:
        cause = "the sizes are negative, repeated or out of order"
        row = rows[wrong[0] + 1 if wrong.size else 0]
        raise table.error(cause, "List them in order, in µm or mm", row, next(iter(columns)))
    if (low < high)[1:-1].all():
        edges = joined_edges(table, low, high)
    return low, edges, role, has_pan


def _values(
    numbers: NumberReader, cells: list[str], rows: list[Row], column: int
) -> tuple[Floats, InputError | None]:
    """Damage counts only if the column turns out to be needed."""
    values = np.full(len(cells), np.nan)
    filled = [i for i, cell in enumerate(cells) if cell.lower() not in _NO_VALUE]
    texts, damage = [cells[i].rstrip("% ") for i in filled], None
    with suppress(InputError):  # the slow way below names the cell
        values[filled], filled = numbers.numbers(Row.of(0, texts), 0, len(texts)), []
    for index, text in zip(filled, texts, strict=False):
        try:
            values[index] = numbers.number(text, rows[index], column)
        except InputError as error:
            damage = damage or error
    return values.clip(-LARGEST, LARGEST), damage


def _continued(one: Block, other: Block) -> Block | None:
    low, high = sorted((one, other), key=lambda block: block.sizes[0])
    if low.sizes[-1] >= high.sizes[0] or len(low.series) != len(high.series):
        return None
    series = [
        replace(first, values=np.append(a.values, b.values), damage=a.damage or b.damage)
        for first, a, b in zip(one.series, low.series, high.series, strict=True)
    ]
    edges = None if low.edges is None or high.edges is None else np.append(low.sizes, high.edges)
    sizes, rows = np.append(low.sizes, high.sizes), low.rows + high.rows
    return replace(one, rows=rows, sizes=sizes, edges=edges, has_pan=low.has_pan, series=series)
