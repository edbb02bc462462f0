"""Size distributions with one measurement a row: Mastersizer and Horiba exports, and plain ones."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from math import nan

import numpy as np

from chordwise.arrays import Floats
from chordwise.readers import cld_layout, limits, psd_layout
from chordwise.readers.channels import Channels, Role, build_channels, is_log_grid
from chordwise.readers.numbers import NumberReader, readings
from chordwise.readers.psd_layout import PsdLayout, Record, weighting_in
from chordwise.readers.settings import ReadingSettings
from chordwise.readers.size_curve import SizeCurve
from chordwise.readers.table import Row, Table, words

_FEWEST_SIZES = 6
_NUMERIC = re.compile(r"[-+]?[\d.,]*\d(?:[eE][-+]?\d+)?")
_MEDIAN = re.compile(r"(d 0 5|d v 0 5|dx 50|dv 50|d 50|median size)( um)?")
_NAME = re.compile(r"(sample|record)( name| id)?|name")
_MASTERSIZER = re.compile(r"\b(user sizes|d 0 5|dx 50|result transform type)\b")
_STATISTIC = re.compile(r"totals?|sum|std|stdev|sd|rsd")
_CUT_SHORT = "is cut short"


def _numeric_run(cells: Sequence[str]) -> range:
    """The longest stretch of cells that look like numbers."""
    marks = "".join("n" if _NUMERIC.fullmatch(cell) else " " for cell in cells)
    return max((range(*run.span()) for run in re.finditer("n+", marks)), key=len, default=range(0))


def _stated(numbers: NumberReader, cell: str) -> float:
    """A figure that only serves as a check, so that one that cannot be read is no fault."""
    found = readings(cell.partition("(")[0])
    return found.get(numbers.mark or ".", min(found.values(), default=nan))


@dataclass(frozen=True)
class _Heading:
    """Column names, and the sizes that stand among them or in the row beneath."""

    names: list[str]
    size_row: Row
    run: range

    def cell(self, row: Row, pattern: re.Pattern[str]) -> str:
        found = (i for i, name in enumerate(self.names) if pattern.fullmatch(name))
        return "" if (column := next(found, None)) is None else row.cells(column + 1)[column]


def _heading(rows: Sequence[Row]) -> _Heading | None:
    """The heading that starts at the first of these two rows, if one does."""
    names = [words(c[:200]) if c[:1].isalpha() else "" for c in rows[0].cells()]
    if not any(_NAME.fullmatch(name) or _MASTERSIZER.search(name) for name in names if name):
        return None
    for row in rows:
        cells = row.cells()
        run = _numeric_run(cells)
        is_names = row is rows[0] or not any(cells[: run.start])
        sizes = cells[run.start : run.stop]
        # Rounding can hide the grid at its fine end, and thousands marks at its coarse end.
        is_grid = is_log_grid(sizes) or is_log_grid(sizes[-12:])
        if len(run) >= _FEWEST_SIZES and is_names and is_grid:
            return _Heading(names, row, run)
    return None


def find_heading(table: Table) -> int | None:
    for index, row in enumerate(table.head):
        if _heading(table.rows[index : index + 2]):
            return index
        if "between user sizes" in row.text.lower():
            cause = "the row of class sizes under this header is missing or damaged"
            raise table.error(cause, "Export the records again, with their header rows", row)
    return None


def read_psd_rows(table: Table, settings: ReadingSettings) -> PsdLayout | None:
    """The heading can come again further down, also with other sizes or columns."""
    start = find_heading(table)
    if start is None or not (heading := _heading(table.rows[start : start + 2])):
        return None
    is_vendor = bool(_MASTERSIZER.search(" ".join(heading.names)))
    above = weighting_in(" ".join(cld_layout.titles(table, table.rows[start])))
    numbers = NumberReader.for_cells(
        table, cld_layout.cells_of([heading.size_row, *table.rows[start:]]), settings.decimal_mark
    )
    records: list[Record] = []
    warnings, notes = [], []
    for index, row in enumerate(table.rows[start:], start):
        heading = _heading(table.rows[index : index + 2]) or heading
        if row.number <= heading.size_row.number:
            continue
        shares = row.cells(heading.run.stop)[heading.run.start :]
        if not any(shares) or _STATISTIC.fullmatch(words(heading.cell(row, _NAME))):
            notes.append(row)
        elif row is table.rows[-1] and not any(shares[-2:]) and records:
            warnings += cld_layout.left_out(table, [row], _CUT_SHORT)
        else:
            record, doubts = _read_record(numbers, heading, row, settings)
            default = "volume" if is_vendor else above or weighting_in(" ".join(heading.names))
            records.append(replace(record, weighting=record.weighting or default))
            warnings += doubts
    warnings += cld_layout.left_out(table, notes, "holds no distribution")
    name = "Mastersizer records" if is_vendor else "plain table with measurements in rows"
    return PsdLayout(name, records, warnings)


def _read_record(
    numbers: NumberReader, heading: _Heading, row: Row, settings: ReadingSettings
) -> tuple[Record, list[str]]:
    table, run = numbers.table, heading.run
    sizes_um = np.array(numbers.numbers(heading.size_row, run.start, run.stop))
    cells = row.cells(run.stop)
    # Each share stands under one edge of its class, which leaves the first or the last cell empty.
    start, stop = run.start + (not cells[run.start]), run.stop - (not cells[-1])
    shares = np.array(numbers.numbers(row, start, stop))
    psd_layout.check_amounts(table, shares, row)
    d50_um, warnings = _stated(numbers, heading.cell(row, _MEDIAN)), []
    if psd_layout.looks_cumulative(shares):
        listed_um = sizes_um[start - run.start : stop - run.start]
        build_channels(table, {"upper_edges": listed_um}, len(shares), "auto")
        curve = psd_layout.cumulative_curve(table, listed_um, shares, row, shares[0] > shares[-1])
    else:
        channels = _classes(table, sizes_um, shares, d50_um, settings)
        curve = SizeCurve.of_classes(channels.edges_um, shares)
        warnings = [*channels.warnings, *psd_layout.unless_whole(table, shares, row)]
    weighting = weighting_in(heading.cell(row, re.compile("result (transform type|units)")))
    return Record(heading.cell(row, _NAME), curve, weighting, row, d50_um), warnings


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


def read_horiba(table: Table, settings: ReadingSettings) -> PsdLayout | None:
    """Each row ends in groups of diameter, share and undersize, which the header names once.

    Columns are counted from the row's end: names such as `D(v,0.5)` are written without quotes,
    so the header has more cells than the rows.
    """
    header = next((row for row in table.head if _horiba_group(row)), None)
    rows = [row for row in table.rows if header and row.number > header.number]
    group = _horiba_group(header) if header else []
    runs = {row: _numeric_run(row.cells()) for row in rows if not _horiba_group(row)}
    longest = max(map(len, runs.values()), default=0)
    if header is None or longest < _FEWEST_SIZES * len(group):
        return None
    limits.check_limit(table.source, longest // len(group), limits.MAX_CHANNELS, "classes")
    # Cells with a unit are text to a spreadsheet, which leaves their decimal mark as it was.
    classes = (cell for row, run in runs.items() for cell in row.cells()[run.start : run.stop])
    numbers = NumberReader.for_cells(table, classes, settings.decimal_mark)
    has_median = bool(_MEDIAN.fullmatch(words(header.cells(1)[0])))
    records, notes, cut = [], [], []
    for row, run in runs.items():
        cells = row.cells()
        if row is rows[-1] and len(run) < longest - 1 and (table.ends_mid_line or len(run) > 3):
            cut.append(row)
        elif len(run) < _FEWEST_SIZES * len(group):
            notes.append(row)
        else:
            # A name that is a number joins the run if no empty cell follows it.
            start = run.start + (len(run) % len(group) == 1)
            curve = _horiba_curve(numbers, row, range(start, len(cells)), group)
            name = next((cell for cell in reversed(cells[:start]) if cell), "")
            d50_um = _stated(numbers, cells[0]) if has_median else nan
            records.append(Record(name, curve, "volume", row, d50_um))
    warnings = cld_layout.left_out(table, notes, "holds no distribution")
    return PsdLayout(
        "Horiba records", records, warnings + cld_layout.left_out(table, cut, _CUT_SHORT)
    )


def _horiba_group(row: Row) -> list[str]:
    names = [words(cell[:50]) for cell in row.cells()[-3:]]
    first = next((i for i, name in enumerate(names) if name.startswith("diameter")), len(names))
    is_group = names[first + 1 :] in (["q %"], ["q %", "undersize %"], ["undersize %"])
    return names[first:] if is_group else []


def _horiba_curve(numbers: NumberReader, row: Row, run: range, group: list[str]) -> SizeCurve:
    table, values = numbers.table, np.array(numbers.numbers(row, run.start, run.stop))
    if len(values) % len(group):
        raise table.error("a number is missing or damaged", "Export the file again", row)
    sizes_um, *_, shares = values.reshape(-1, len(group)).T
    channels = build_channels(table, {"upper_edges": sizes_um}, len(shares), "auto")
    if channels.descending_in_file:
        sizes_um, shares = sizes_um[::-1], shares[::-1]
    if group[-1] == "undersize %":
        return psd_layout.cumulative_curve(table, sizes_um, shares, row)
    psd_layout.check_amounts(table, shares, row)
    return SizeCurve.of_classes(channels.edges_um, shares)
