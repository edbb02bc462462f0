"""A table of moments: columns m0, m1, ..., and one row for each distribution."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np

from chordwise.core.arrays import Floats, Ints
from chordwise.core.errors import InputError
from chordwise.readers.tables.files import read_tables
from chordwise.readers.tables.leftovers import other_worksheets, overfull
from chordwise.readers.tables.numbers import NumberReader, is_number
from chordwise.readers.tables.table import Row, Table, folded, quoted

UNITS_UM = {"m": 1e6, "mm": 1e3, "um": 1.0}
HIGHEST_ORDER = 20
# A typical size below the first is in metres. Between the two, the guess needs a warning.
METRES_BELOW, SURELY_UM_ABOVE = 0.003, 2.0

_MOMENT = re.compile(
    r"(?:(?P<mode>[^\W\d]\w*) )??(?:m|mu|u|moment) ?(?P<order>\d+)"
    r"(?P<rest> ?[(\[].*| (?:mm|um|m)\^?\d*\b.*)?"
)
_UNIT = re.compile(r"[ (\[]*([^\W\d]+)")
_FORM = "Name the columns m0, m1, m2, ..., with one row for each distribution"


@dataclass(frozen=True)
class MomentSet:
    """The moments of one population. Where `count` is 0 there are no particles."""

    orders: Ints  # rising, and above 0
    values: Floats  # (row, order), not divided by the count
    count: Floats  # m0
    name: str = ""
    mass: Floats | None = None  # weighs it against the other sets, in place of the count


@dataclass(frozen=True)
class MomentTable:
    source: str
    sets: tuple[MomentSet, ...]
    places: Sequence[str]  # what a message calls each row
    unit: str = "um"
    labels: Mapping[str, Sequence[Any]] = field(default_factory=dict)  # the other columns
    warnings: tuple[str, ...] = ()


def read_moments(path: Path, unit: str | None = None) -> MomentTable:
    """Without a `unit`, it is taken from the header, or else from the size of the particles."""
    tables = read_tables(path)
    table, start = _find_header(tables)
    header, rows = table.rows[start], table.rows[start + 1 :]
    if not rows:
        raise table.error("there are no moments below the header", _FORM, header)
    names = header.cells()
    columns, stated_unit = _moment_columns(table, header)
    cells = [row.cells(len(names)) for row in rows]
    for row in rows:
        if len(row.cells()) > len(names):
            raise overfull(table, row)
    used = {column for found in columns.values() for column in found.values()}
    reader = NumberReader.for_cells(table, (c[i] for c in cells for i in used), "auto")

    def numbers(column: int) -> Floats:
        return _column(reader, rows, [c[column] for c in cells], column)

    warnings = other_worksheets(table, tables)
    masses = {folded(name): column for column, name in enumerate(names)}
    sets = []
    for mode, found in columns.items():
        orders = np.array(sorted(found.keys() - {0}))
        if len(orders) < 2:
            cause = f"{mode or 'it'} has fewer than two moments besides m0"
            raise table.error(cause, "Give at least two, such as m1 and m2", header)
        if 0 not in found:
            warnings.append("No m0: the moments are taken to be divided by it already.")
        count = numbers(found[0]) if 0 in found else np.ones(len(rows))
        mass = numbers(masses[f"{mode} mass"]) if f"{mode} mass" in masses else None
        values = np.column_stack([numbers(found[order]) for order in orders])
        sets.append(MomentSet(orders, values, count, mode, mass))
    if len({one.mass is None for one in sets}) > 1:
        raise table.error("only some sets have a mass", "Give one for each, or none", header)
    if unit and stated_unit and unit != stated_unit:
        cause = f"the header gives sizes in {stated_unit}, not in {unit}"
        raise table.error(cause, "Correct the header, or leave out --unit", header)
    unit = unit or stated_unit or _guessed_unit(sets[-1], warnings)
    labels: dict[str, Sequence[Any]] = {}
    for column, name in enumerate(names):
        if name and column not in used:
            labels[name] = [_label(c[column], reader.mark) for c in cells]
    places = [table.place(row) for row in rows]
    return MomentTable(table.source, tuple(sets), places, unit, labels, tuple(warnings))


def _find_header(tables: Sequence[Table]) -> tuple[Table, int]:
    for table in tables:
        for index, row in enumerate(table.head):
            if sum(bool(_as_moment(cell)) for cell in row.cells()) >= 2:
                return table, index
    raise InputError(tables[0].source, "no row of it names two or more moments", _FORM)


def _as_moment(cell: str) -> re.Match[str] | None:
    return _MOMENT.fullmatch(" ".join(folded(cell[:100]).lstrip("#").split()))


def _moment_columns(table: Table, header: Row) -> tuple[dict[str, dict[int, int]], str | None]:
    """The column of each order in each set, and the unit of size if the header states one."""
    columns: dict[str, dict[int, int]] = {}
    units = set()
    matches = [_as_moment(cell) for cell in header.cells()]
    modes = [match["mode"] for match in matches if match]
    for column, (cell, match) in enumerate(zip(header.cells(), matches, strict=True)):
        # A lone name such as volume_m3 ends in a unit, and is no set of moments.
        if not match or (match["mode"] and modes.count(match["mode"]) == 1):
            continue
        found, order = columns.setdefault(match["mode"] or "", {}), int(match["order"])
        if order in found:
            remedy = "Remove one, or name two sets apart, as in fine_m0 and coarse_m0"
            raise table.error(f"{quoted(cell)} is there twice", remedy, header, column)
        if order > HIGHEST_ORDER:
            cause = f"moments above m{HIGHEST_ORDER} are not used"
            raise table.error(cause, "Remove the column", header, column)
        found[order] = column
        if order and (unit := _UNIT.match(match["rest"] or "")):
            units.add(unit[1])
    if len(units) > 1 or not units <= UNITS_UM.keys():
        cause = f"it gives sizes in {' and '.join(sorted(units))}"
        raise table.error(cause, f"Use one of {', '.join(UNITS_UM)} throughout", header)
    if not columns:
        raise table.error("it names no set of two or more moments", _FORM, header)
    if "" in columns and len(columns) > 1:
        remedy = "Name every set, as in fine_m0 and coarse_m0"
        raise table.error("only some of the sets of moments have a name", remedy, header)
    return columns, next(iter(units), None)


def _column(reader: NumberReader, rows: Sequence[Row], cells: list[str], column: int) -> Floats:
    # As one row, the column takes the reader's quick way through plainly written numbers.
    try:
        return np.array(reader.numbers(Row.of(0, cells), 0, len(cells)))
    except InputError:
        pairs = zip(cells, rows, strict=True)
        try:
            return np.array([reader.number(cell, row, column) for cell, row in pairs])
        except InputError as error:
            remedy = "Give a number in every cell, with one decimal mark and no thousands mark"
            raise InputError(error.source, error.cause, remedy, error.place) from error


def _label(cell: str, mark: str | None) -> str | float:
    """Decimal and negative numbers as numbers, so that they stay so in a CSV. 007 stays text."""
    text = cell.replace(",", ".") if mark == "," else cell
    plain = re.fullmatch(r"-?(0|[1-9]\d{0,14})(\.\d+)?([eE][-+]?\d+)?", text)
    if not plain or ("e" in text.lower() and not is_number(text)):
        return cell
    return int(text) if text.lstrip("-").isdigit() else float(text)


def _guessed_unit(moments: MomentSet, warnings: list[str]) -> str:
    usable = (moments.count > 0) & (moments.values[:, 0] > 0)
    if not usable.any():
        return "um"
    log_means = np.log(moments.values[usable, 0]) - np.log(moments.count[usable])
    size = float(np.exp(np.median(log_means) / moments.orders[0]))
    unit = "m" if size < METRES_BELOW else "um"
    if METRES_BELOW / 3 < size < SURELY_UM_ABOVE:
        warnings.append(
            f"Unit assumed: the typical size is read as {size:.3g} {unit}. Set --unit to be sure."
        )
    return unit
