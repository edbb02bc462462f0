"""CLDs with the channel sizes along the top and one scan a row: iC FBRM and plain tables."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import chain, pairwise, takewhile

from chordwise.core.arrays import Floats
from chordwise.readers.chords import layout as cld_layout
from chordwise.readers.chords.layout import CldLayout
from chordwise.readers.chords.scan_rows import filled_width, read_scan_rows
from chordwise.readers.chords.weighting import weighting_of
from chordwise.readers.settings import DateOrder, ReadingSettings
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
from chordwise.readers.tables.leftovers import unused_columns
from chordwise.readers.tables.numbers import NumberReader, cells_of, is_number, small_number
from chordwise.readers.tables.scan_times import TIME_LABEL, ScanField, read_scan_times
from chordwise.readers.tables.table import Row, Table, words
from chordwise.readers.tables.timestamps import parse_stamp

_ORDER_SHOWS_IN = 5
_LABELS_WITHIN = 4
_ICFBRM_LABEL = re.compile(r"ch (#|bd|midpoints?)( um| microns)?")
_SCAN_LABEL = re.compile(r"\b(scans?|samples?|records?|measurements?|runs?|index|no|name)\b")


@dataclass(frozen=True)
class _SizeRow:
    row: Row
    cells: list[str]
    columns: range

    @property
    def lead(self) -> list[str]:
        return self.cells[: self.columns.start]

    @property
    def label(self) -> str:
        return " ".join(filter(None, self.lead))

    @property
    def role(self) -> Role:
        return size_role(self.label) or "sizes"


def read_icfbrm(table: Table, settings: ReadingSettings) -> CldLayout | None:
    table = _upright(table)
    header = [row for row in table.head if _is_header(row)]
    if not header:
        return None
    sized = [_numbers_after_label(row) for row in header if size_role(row.cells(1)[0])]
    if not sized or not all(found.columns for found in sized):
        raise table.error("the channel sizes are missing", "Export the file again", header[-1])
    return _read(table, sized, header, settings, icfbrm=True)


def _upright(table: Table) -> Table:
    """Turned, if the export's labels stand side by side over their columns."""
    for index, row in enumerate(table.head):
        labels = (words(cell) for cell in row.cells(_LABELS_WITHIN))
        if sum(bool(_ICFBRM_LABEL.fullmatch(label)) for label in labels) > 1:
            return table.turned(index)
    return table


def read_plain_rows(table: Table, settings: ReadingSettings) -> CldLayout | None:
    for index, row in enumerate(table.head[:-1]):
        if first := _size_row(row):
            below = table.rows[index + 1 :]
            break
    else:
        return None
    if index and _is_data(first, above=table.rows[index - 1]):
        return None
    labels = (cell for cell in first.cells if not is_number(cell))
    if cld_layout.is_other_measurement(labels, table.titles(first.row)):
        return None
    labelled = takewhile(lambda row: size_role(row.cells(1)[0]), below[:3])
    sized = [first, *map(_numbers_after_label, labelled)]
    header = [found.row for found in sized]
    if len(sized) > 1 and not size_role(first.label):
        sized = sized[1:]  # the first row only numbers the channels
    if not all(found.columns for found in sized):
        return None
    if len(header) == 1:
        _check_direction(table, first, below)
    return _read(table, sized, header, settings, icfbrm=False)


def _is_data(found: _SizeRow, above: Row) -> bool:
    """Numbers under column names are a record that happens to be in order, unless labelled."""
    names = above.cells(found.columns.stop)[found.columns.start :]
    is_labelled = size_role(found.label) or TIME_LABEL.search(words(found.label))
    return not is_labelled and all(name and not is_number(name) for name in names)


def _check_direction(table: Table, top: _SizeRow, below: list[Row]) -> None:
    """With numbers in order both along and down, something must say which are the sizes."""
    down = [row.cells(1)[0] for row in below[:_ORDER_SHOWS_IN]]
    if len(down) < MIN_CHANNELS or not _is_ordered([small_number(cell) for cell in down]):
        return
    if TIME_LABEL.search(words(top.label)) or _SCAN_LABEL.search(words(top.label)):
        return
    if top.lead and is_log_grid(top.cells[top.columns.start :]) and not is_log_grid(down):
        return
    raise table.error(
        "the sizes can be those along this row or those down the first column",
        "Head the first column 'chord_midpoint_um' if it has the sizes, or else 'scan' or 'time_s'",
        top.row,
    )


def _numbers_after_label(row: Row) -> _SizeRow:
    cells = row.cells()
    start = next((i for i, cell in enumerate(cells) if i and cell), len(cells))
    return _SizeRow(row, cells, range(start, len(cells)))


def _size_row(row: Row) -> _SizeRow | None:
    """A row of labels and then sizes in order, perhaps with more labels after them."""
    cells = row.cells()
    start = next((i for i, cell in enumerate(cells) if size_texts(cell)), len(cells))
    run = list(takewhile(size_texts, cells[start : start + limits.MAX_CHANNELS + 2]))
    stop = start + len(run)
    if len(run) < MIN_CHANNELS or any(
        parse_stamp(cell)[:2] != (None, None) for cell in cells[:start]
    ):
        return None
    # Only the first few, so that a fault further on gets its own message.
    if not _is_ordered([small_number(size_texts(cell)[0]) for cell in run[:_ORDER_SHOWS_IN]]):
        return None
    last = max(i for i in range(stop - 1, min(len(cells), stop + 5)) if size_texts(cells[i]))
    return _SizeRow(row, cells, range(start, stop if last < stop else len(cells)))


def _is_ordered(values: Sequence[float | None]) -> bool:
    steps = [b - a for a, b in pairwise(values) if a is not None and b is not None]
    return len(steps) == len(values) - 1 and (min(steps) > 0 or max(steps) < 0)


def _read(
    table: Table, sized: list[_SizeRow], header: list[Row], settings: ReadingSettings, icfbrm: bool
) -> CldLayout:
    top = sized[0]
    body = [row for row in table.rows if row.number > header[-1].number]
    _check_single_block(table, sized, body)
    size_cells = [text for i in top.columns for text in size_texts(top.cells[i])]
    numbers = NumberReader.for_cells(
        table,
        chain(size_cells, cells_of(body, top.columns.start)),
        settings.decimal_mark,
        min(size_cells, key=lambda text: small_number(text) or float("inf"), default=""),
    )
    sizes_um: dict[Role, Floats] = {}
    for found in sized:
        cells = [(found.cells[i], found.row, i) for i in found.columns]
        sizes_um |= read_sizes(numbers, found.role, found.label, cells)
    columns = _count_columns(sized, body, icfbrm)
    width = len(top.cells) if len(top.cells) > top.columns.stop else columns.stop
    scans = read_scan_rows(numbers, body, columns, width)
    fields = scans.fields(top.lead)
    convention: DateOrder = "month_first" if icfbrm else "auto"
    times = read_scan_times(numbers, fields, len(scans.rows), settings.date_order, convention)
    labels = [*table.titles(header[0]), *top.lead[:1]]
    labels += {cell for field in fields for cell in set(field.cells) if _names_weighting(cell)}
    warnings = scans.warnings
    if not icfbrm and not any(TIME_LABEL.search(words(label)) for label in top.lead):
        warnings += cld_layout.unconfirmed(table, [*labels, *top.lead, *scans.rows[0].cells(1)])
    others = [field.label for field in fields[1:] if _may_be_counts(field)]
    warnings += unused_columns(table, others + top.cells[top.columns.stop :])
    channels = build_channels(table, sizes_um, len(columns), settings.channel_sizes)
    name = "iC FBRM distribution export" if icfbrm else "plain table with scans in rows"
    return CldLayout(name, scans.counts, channels, times, labels, warnings, icfbrm)


def _may_be_counts(field: ScanField) -> bool:
    """A column of numbers before the channels can be a channel whose size is damaged."""
    label = words(field.label)
    return is_number(field.cells[0]) and not (TIME_LABEL.search(label) or _SCAN_LABEL.search(label))


def _names_weighting(cell: str) -> bool:
    return "w" in cell.lower() and weighting_of(cell) is not None


def _check_single_block(table: Table, sized: list[_SizeRow], body: list[Row]) -> None:
    """A second header would pass for a scan."""
    labels = [found.cells[0] for found in sized]
    repeats = [found.row for i, found in enumerate(sized) if labels[i] in labels[:i]]
    texts = {found.row.text for found in sized}
    repeats += [
        row for row in body if row.text in texts or (row.text[0] in "Cc" and _is_header(row))
    ]
    if repeats:
        cause = "a second table starts here"
        raise table.error(cause, "Export each distribution to a file of its own", repeats[0])


def _is_header(row: Row) -> bool:
    return bool(_ICFBRM_LABEL.fullmatch(words(row.cells(1)[0])))


def _count_columns(sized: list[_SizeRow], body: list[Row], icfbrm: bool) -> range:
    """A row of edges is one longer than the counts, which stand under the lower or upper ones."""
    shortest = min((found.columns for found in sized), key=len)
    if len(sized) > 1 or sized[0].role == "midpoints":
        return shortest
    if icfbrm:
        return shortest[:-1]
    if all(filled_width(row) < shortest.stop for row in body):
        return shortest[:-1]
    if not any(row.cells(shortest.start + 1)[-1] for row in body):
        return shortest[1:]
    return shortest
