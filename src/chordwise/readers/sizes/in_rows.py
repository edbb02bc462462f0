"""Size distributions with one measurement a row: Mastersizer exports, and plain ones."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np

from chordwise.core.arrays import Floats
from chordwise.readers.settings import ReadingSettings
from chordwise.readers.sizes import layout as psd_layout
from chordwise.readers.sizes.labels import class_role
from chordwise.readers.sizes.layout import (
    FEWEST_SIZES,
    MEDIAN,
    PsdLayout,
    Record,
    numeric_run,
    stated_um,
    weighting_in,
    weighting_in_titles,
)
from chordwise.readers.sizes.size_curve import SizeCurve
from chordwise.readers.tables.channels import (
    Channels,
    Role,
    build_channels,
    is_log_grid,
    micrometres_per_unit,
)
from chordwise.readers.tables.leftovers import left_out
from chordwise.readers.tables.numbers import NumberReader, cells_of, is_number
from chordwise.readers.tables.table import Row, Table, words

_NAME = re.compile(r"(sample|record)( name| id)?|name")
_MASTERSIZER = re.compile(r"\b(user sizes|d 0 5|dx 50|result transform type)\b")
_DESCRIBES = re.compile(r"\b(sample|record|batch|lot|run|serial|mean|reactor)\b")
_STATISTIC = re.compile(r"totals?|sum|std|stdev|sd|rsd")
_USER_SIZES = re.compile(r"result (between|below|above) user sizes", re.IGNORECASE)
_BASIS = re.compile("result (transform type|units)")


@dataclass(frozen=True)
class _Heading:
    """Column names, and the sizes that stand among them or in the row beneath."""

    names: list[str]
    size_row: Row
    run: range
    unit_um: float

    @property
    def weighting(self) -> str | None:
        """`Record number` and `Sample mass` describe a record, and not its shares."""
        return weighting_in(" ".join(name for name in self.names if not _DESCRIBES.search(name)))

    def describes(self, row: Row) -> bool:
        return bool(self.cell(row, _NAME) or is_number(self.cell(row, MEDIAN)))

    def cell(self, row: Row, pattern: re.Pattern[str]) -> str:
        found = (i for i, name in enumerate(self.names) if pattern.fullmatch(name))
        return "" if (column := next(found, None)) is None else row.cells(column + 1)[column]


def _heading(rows: Sequence[Row]) -> _Heading | None:
    """The heading that starts at the first of these two rows, if one does."""
    labels = rows[0].cells()
    names = [words(label[:200]) if label[:1].isalpha() else "" for label in labels]
    if not any(_NAME.fullmatch(name) or _MASTERSIZER.search(name) for name in names if name):
        return None
    for row in rows:
        cells = row.cells()
        run = numeric_run(cells)
        if row is not rows[0]:
            if any(cells[: run.start]):
                return None
            # Shares between and below the sizes stand side by side, each under its own name.
            cuts = [run.start, *(i for i in run[1:] if i < len(names) and names[i]), run.stop]
            run = max((range(*pair) for pair in pairwise(cuts)), key=len)
        sizes = cells[run.start : run.stop]
        # Rounding can hide the grid at its fine end, and thousands marks at its coarse end.
        is_grid = is_log_grid(sizes) or is_log_grid(sizes[-12:])
        label = next((one for one in reversed(labels[: run.start + 1]) if one[:1].isalpha()), "")
        is_named = (
            row is not rows[0] and _USER_SIZES.match(label) and names[run.start :][:1] != [""]
        )
        if len(run) >= FEWEST_SIZES and (is_grid or is_named):
            unit_um = micrometres_per_unit(label) if class_role(label) else 1.0
            return _Heading(names, row, run, unit_um)
    return None


def upright(table: Table) -> Table:
    """Turned, if a Mastersizer's records were pasted as columns."""
    is_turned = any(_USER_SIZES.match(row.text.lstrip()) for row in table.head[1:]) and any(
        _NAME.fullmatch(words(row.cells(1)[0])) and not _USER_SIZES.search(row.text)
        for row in table.head
    )
    return table.turned() if is_turned else table


def find_heading(table: Table) -> int | None:
    for index, row in enumerate(table.head):
        if _heading(table.rows[index : index + 2]):
            return index
        if _USER_SIZES.search(row.text):
            cause = "the row of class sizes under this header is missing or damaged"
            raise table.error(cause, "Export the records again, with their header rows", row)
    return None


def read_psd_rows(table: Table, settings: ReadingSettings) -> PsdLayout | None:
    """The heading can come again further down, also with other sizes or columns."""
    start = find_heading(table)
    if start is None or not (heading := _heading(table.rows[start : start + 2])):
        return None
    is_vendor = bool(_MASTERSIZER.search(" ".join(heading.names)))
    stated = weighting_in_titles(table, table.rows[start])
    numbers = NumberReader.for_cells(
        table, cells_of([heading.size_row, *table.rows[start:]]), settings.decimal_mark
    )
    records: list[Record] = []
    warnings, notes = [], []
    for index, row in enumerate(table.rows[start:], start):
        heading = _heading(table.rows[index : index + 2]) or heading
        if row.number <= heading.size_row.number:
            continue
        shares = row.cells(heading.run.stop)[heading.run.start :]
        # People work out figures of their own under the instrument's records.
        is_working = is_vendor and records and records[0].name and not heading.describes(row)
        if not any(shares) or is_working or _STATISTIC.fullmatch(words(heading.cell(row, _NAME))):
            notes.append(row)
        elif row is table.rows[-1] and not any(shares[-2:]) and records:
            warnings += left_out(table, [row], "is cut short")
        else:
            record, doubts = _read_record(numbers, heading, row, settings)
            default = stated or ("volume" if is_vendor else heading.weighting)
            basis = heading.cell(row, _BASIS)
            records.append(replace(record, weighting=weighting_in(basis) if basis else default))
            warnings += doubts
    warnings += left_out(table, notes, "is no measurement")
    name = "Mastersizer records" if is_vendor else "plain table with measurements in rows"
    return PsdLayout(name, records, warnings)


def _read_record(
    numbers: NumberReader, heading: _Heading, row: Row, settings: ReadingSettings
) -> tuple[Record, list[str]]:
    table, run = numbers.table, heading.run
    sizes_um = np.array(numbers.numbers(heading.size_row, run.start, run.stop)) * heading.unit_um
    cells = row.cells(run.stop)
    # Each share stands under one edge of its class, which leaves the first or the last cell empty.
    start, stop = run.start + (not cells[run.start]), run.stop - (not cells[-1])
    shares = np.array(numbers.numbers(row, start, stop))
    psd_layout.check_amounts(table, shares, row)
    d50_um, warnings = stated_um(numbers, heading.cell(row, MEDIAN)), []
    if psd_layout.looks_cumulative(shares):
        listed_um = sizes_um[start - run.start : stop - run.start]
        build_channels(table, {"upper_edges": listed_um}, len(shares), "auto")
        curve = psd_layout.cumulative_curve(table, listed_um, shares, row, shares[0] > shares[-1])
    else:
        channels = _classes(table, sizes_um, shares, d50_um, settings)
        curve = SizeCurve.of_classes(channels.edges_um, shares)
        warnings = [*channels.warnings, *psd_layout.unless_whole(table, shares, row)]
    return Record(heading.cell(row, _NAME), curve, None, row, d50_um), warnings


def _classes(
    table: Table, sizes_um: Floats, shares: Floats, d50_um: float, settings: ReadingSettings
) -> Channels:
    """With one size a class, the instrument's own median shows what that size is."""

    def channels(role: Role) -> Channels:
        return build_channels(table, {role: sizes_um}, len(shares), settings.channel_sizes)

    def mismatch(found: Channels) -> float:
        return abs(SizeCurve.of_classes(found.edges_um, shares).sizes_um()[1] - d50_um)

    if len(sizes_um) > len(shares):
        return channels("edges")
    if settings.channel_sizes != "auto" or not d50_um > 0:
        return channels("sizes")
    return min(
        channels("lower_edges"), channels("midpoints"), channels("upper_edges"), key=mismatch
    )
