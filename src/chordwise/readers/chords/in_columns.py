"""Plain CLD tables with the channel sizes down the side and one scan a column."""

import re
from collections.abc import Sequence
from functools import partial
from itertools import chain, takewhile

import numpy as np

from chordwise.core.arrays import Floats
from chordwise.readers.chords import layout as cld_layout
from chordwise.readers.chords.layout import CldLayout
from chordwise.readers.chords.weighting import POWERS, weighting_of
from chordwise.readers.settings import ReadingSettings
from chordwise.readers.tables import limits
from chordwise.readers.tables.channels import (
    MIN_CHANNELS,
    Role,
    build_channels,
    is_log_grid,
    read_sizes,
    size_role,
    size_texts,
)
from chordwise.readers.tables.leftovers import SUMMARY, left_out, overfull, unused_columns
from chordwise.readers.tables.numbers import NumberReader, cells_of, is_number, small_number
from chordwise.readers.tables.scan_times import TIME_LABEL, ScanField, read_scan_times
from chordwise.readers.tables.table import Row, Table, words

_MAX_HEADER_ROWS = 5
_SIZE_COLUMNS_WITHIN = 20
_INDEX = re.compile(r"((ch|channel|bin|class|index|no|nr|#|id|row|unnamed 0) ?)+( ?number)?")
_CUMULATIVE = re.compile(r"\b(cum|cumul|cumulative|cumulated|cdf|density|pdf|per um|dn)\b")
_DERIVED = re.compile(r"%|\b(percent|pct|fraction|normali[sz]ed|error|err|width|fit|fitted)\b")


def read_plain_columns(table: Table, settings: ReadingSettings) -> CldLayout | None:
    found = _find_header(table)
    if found is None:
        return None
    header, roles = found
    key = next(iter(roles))
    below = [row for row in table.rows if row.number > header[-1].number]
    limits.check_limit(table.source, len(below) - 1, limits.MAX_CHANNELS, "channels")
    grid = {row: row.cells() for row in below}
    width = max(map(len, chain(grid.values(), (row.cells() for row in header))))
    headings = [row.cells(width) for row in header]
    labels = [" ".join(filter(None, parts)) for parts in zip(*headings, strict=True)]
    if cld_layout.is_other_measurement(labels, table.titles(header[0])):
        return None
    rows, warnings = _channel_rows(table, grid, key, max(len(row.cells()) for row in header))
    columns, unused, empty = _scan_columns(table, labels, roles, [grid[row] for row in rows])
    warnings += unused_columns(table, unused + empty)
    sizes = [text for row in rows for text in size_texts(row.cells(key + 1)[key])]
    numbers = NumberReader.for_cells(
        table,
        chain(sizes, cells_of(rows)),
        settings.decimal_mark,
        min(sizes, key=lambda text: small_number(text) or float("inf")),
    )
    counted = _without_lone_edge(rows, columns)
    counts = _read_counts(numbers, counted, columns)
    sizes_um: dict[Role, Floats] = {}
    for column, role in roles.items():
        if role in sizes_um:
            cause = "two columns give the same kind of size"
            raise table.error(cause, "Keep one, or name them low and high", header[0], column)
        cells = [(row.cells(column + 1)[column], row, column) for row in rows]
        cells = [cell for cell in cells if cell[0] or cell[1] in counted]
        sizes_um |= read_sizes(numbers, role, labels[column], cells)
    channels = build_channels(table, sizes_um, len(counted), settings.channel_sizes)
    timed = [row for row in table.head if row.number < header[0].number and _is_timed(row, columns)]
    fields = [_field(row, columns) for row in (*timed, *header)]
    times = read_scan_times(numbers, fields, len(columns), settings.date_order)
    # A label over no numbers, such as `Square Weight`, is about the whole table.
    described = [*table.titles(header[0]), *empty, *(labels[column] for column in columns)]
    warnings += cld_layout.unconfirmed(table, [*described, *labels])
    name = "plain table with scans in columns"
    return CldLayout(name, counts, channels, times, described, warnings)


def _find_header(table: Table) -> tuple[list[Row], dict[int, Role]] | None:
    """The rows from the one that names a size column down to the sizes, and those columns."""
    for index, row in enumerate(table.head):
        cells = row.cells(_SIZE_COLUMNS_WITHIN)
        roles = {column: role for column, cell in enumerate(cells) if (role := size_role(cell))}
        if (
            not roles
            or sum(map(bool, cells)) < 2
            or any(is_number(cell) for cell in cells[: min(roles)])
        ):
            continue
        key = min(roles)
        if _has_sizes_along(cells[key + 1 :], table.rows[index + 1 : index + 2]):
            return None
        following = table.rows[index + 1 : index + _MAX_HEADER_ROWS + MIN_CHANNELS]
        sized = [bool(size_texts(other.cells(key + 1)[key])) for other in following]
        if sum(sized) < MIN_CHANNELS:
            continue
        unsized = following[: sized.index(True)]
        subheadings = list(takewhile(partial(_is_subheading, key=key), unsized))
        if all(map(_is_damaged_channel, unsized[len(subheadings) :])):
            return [row, *subheadings], roles
    return None


def _has_sizes_along(headings: list[str], next_rows: list[Row]) -> bool:
    """Whether a size label belongs to its row, and not to its column."""
    if not headings or not all(map(is_number, headings[:MIN_CHANNELS])):
        return False
    paired = any(size_role(row.cells(1)[0]) not in (None, "sizes") for row in next_rows)
    return paired or is_log_grid(headings)


def _is_subheading(row: Row, key: int) -> bool:
    """Units or times under the column names, and not counts beside a damaged size."""
    cells = row.cells()
    if _is_timed(row, range(key + 1, len(cells))):
        return True
    label = row.cells(key + 1)[key]
    is_unit = len(words(label).split()) < 2 or label.startswith(("(", "["))
    return is_unit and not any(map(is_number, cells)) and size_role(label) in (None, "sizes")


def _is_damaged_channel(row: Row) -> bool:
    cells = row.cells(_SIZE_COLUMNS_WITHIN)
    return any(map(is_number, cells)) and not any(map(size_role, cells))


def _is_timed(row: Row, columns: Sequence[int]) -> bool:
    cells = row.cells()
    return bool(
        cells and columns and len(cells) > columns[-1] and TIME_LABEL.search(words(cells[0]))
    )


def _field(row: Row, columns: list[int]) -> ScanField:
    cells = row.cells(columns[-1] + 1)
    return ScanField(cells[0], [cells[i] for i in columns], lambda scan: (row, columns[scan]))


def _channel_rows(
    table: Table, grid: dict[Row, list[str]], key: int, width: int
) -> tuple[list[Row], list[str]]:
    rows, notes = [], []
    for row, cells in grid.items():
        is_summary = any(SUMMARY.match(words(cell)) for cell in cells[: key + 1])
        if is_summary or not re.search(r"\d", row.text):
            notes.append(row)
        elif len(cells) > width:
            raise overfull(table, row)
        else:
            rows.append(row)
    if not any(size_texts(row.cells(key + 1)[key]) for row in rows):
        raise table.error("it has no channels", "Export the file again")
    return rows, left_out(table, notes, "is not a channel")


def _scan_columns(
    table: Table, labels: list[str], roles: dict[int, Role], body: list[list[str]]
) -> tuple[list[int], list[str], list[str]]:
    """The columns of counts, and the labels of those that hold something else, or nothing."""
    filled = {column for cells in body for column, cell in enumerate(cells) if cell}
    names = {column: words(labels[column]) for column in sorted(filled - roles.keys())}
    names = {
        column: name
        for column, name in names.items()
        if not _INDEX.fullmatch(name) and (name or column > min(roles))
    }
    candidates = [
        column
        for column, name in names.items()
        if column > min(roles) or re.search(r"\b(counts?|scan|cld)\b", name)
        if not _CUMULATIVE.search(name)
        if any(is_number(cells[column]) for cells in body if column < len(cells))
    ]
    measured = [
        column
        for column in candidates
        if not (SUMMARY.search(names[column]) or _DERIVED.search(names[column]))
    ]
    # Beside counts, a percentage or a weighted copy is the same scan again.
    columns = measured or candidates[:1]
    if not columns:
        remedy = "Give the counts in each channel: not cumulative, and not per µm"
        raise table.error("it has sizes but no column of counts", remedy)
    limits.check_limit(table.source, len(columns), limits.MAX_SCANS, "scans")
    powers = {column: POWERS[weighting_of(labels[column]) or "none"] for column in columns}
    plainest = min(powers.values(), key=abs)
    kept = {column for column in columns if powers[column] == plainest}
    empty = [label for column, label in enumerate(labels) if label and column not in filled]
    return sorted(kept), [labels[column] for column in names if column not in kept], empty


def _without_lone_edge(rows: list[Row], columns: list[int]) -> list[Row]:
    """A column of edges is one longer than the counts."""
    for lone, others in ((rows[-1], rows[:-1]), (rows[0], rows[1:])):
        cells = lone.cells(columns[-1] + 1)
        if not any(cells[column] for column in columns):
            return others
    return rows


def _read_counts(numbers: NumberReader, rows: list[Row], columns: list[int]) -> Floats:
    runs = np.split(np.array(columns), np.flatnonzero(np.diff(columns) > 1) + 1)
    counts = np.empty((len(columns), len(rows)))
    for channel, row in enumerate(rows):
        parts = (numbers.numbers(row, int(run[0]), int(run[-1]) + 1) for run in runs)
        counts[:, channel] = list(chain.from_iterable(parts))
    cld_layout.check_counts(numbers.table, counts, lambda scan, i: (rows[i], columns[scan]))
    return counts
