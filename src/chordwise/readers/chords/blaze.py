"""The channel data of a Blaze workbook. Its layout is known only from another reader."""

from itertools import dropwhile

import numpy as np

from chordwise.readers.chords.layout import CldLayout
from chordwise.readers.chords.scan_rows import filled_width, read_scan_rows
from chordwise.readers.settings import ReadingSettings
from chordwise.readers.tables.channels import Channels, build_channels, read_sizes, size_texts
from chordwise.readers.tables.numbers import NumberReader, cells_of, is_number
from chordwise.readers.tables.scan_times import read_scan_times
from chordwise.readers.tables.table import Row, Table, words

_HEADER_ROW = 5
_FIRST_CHANNEL = 4
_USUAL_EDGES_UM = np.geomspace(1, 900, 101)


def read_blaze(table: Table, settings: ReadingSettings) -> CldLayout | None:
    if table.worksheet is None or "channeldata" not in words(table.worksheet).replace(" ", ""):
        return None
    rows = list(dropwhile(lambda row: row.number < _HEADER_ROW, table.rows))
    if len(rows) < 2 or is_number(rows[0].cells(1)[0]):
        cause = f"a Blaze worksheet has its header in row {_HEADER_ROW} and scans below it"
        raise table.error(cause, "Export the channel data again")
    header, *body = rows
    columns = range(_FIRST_CHANNEL, max(map(filled_width, body)))
    numbers = NumberReader.for_cells(table, cells_of(body), settings.decimal_mark)
    channels = _channels(numbers, header, columns, settings)
    scans = read_scan_rows(numbers, body, columns, columns.stop)
    fields = scans.fields(["time_s", header.cells(2)[1]])
    times = read_scan_times(numbers, fields, len(scans.rows), settings.date_order)
    untried = table.warning(
        "the Blaze layout has not been tried on a real export. "
        "Compare `chordwise inspect` with the instrument's own statistics."
    )
    labels, warnings = [table.worksheet], [*scans.warnings, untried]
    return CldLayout("Blaze workbook", scans.counts, channels, times, labels, warnings, True)


def _channels(
    numbers: NumberReader, header: Row, columns: range, settings: ReadingSettings
) -> Channels:
    table, cells = numbers.table, header.cells(columns.stop)
    headings = [(cells[column], header, column) for column in columns]
    if headings and all(size_texts(cell) for cell, _, _ in headings):
        sizes_um = read_sizes(numbers, "sizes", "", headings)
        values = next(iter(sizes_um.values()))
        if not np.array_equal(np.diff(values), np.ones(len(values) - 1)):
            on_usual_grid = len(values) == len(_USUAL_EDGES_UM) - 1 and np.all(
                (_USUAL_EDGES_UM[:-1] * 0.99 <= values) & (values <= _USUAL_EDGES_UM[1:] * 1.01)
            )
            if on_usual_grid:
                return Channels(_USUAL_EDGES_UM)
            return build_channels(table, sizes_um, len(columns), settings.channel_sizes)
    if len(columns) != len(_USUAL_EDGES_UM) - 1:
        cause = f"it has {len(columns)} channels, not the usual 100, and does not give their sizes"
        raise table.error(cause, "Put each channel's midpoint in µm in this row", header)
    assumed = "it gives no channel sizes. They were taken as 100 log-spaced from 1 to 900 µm."
    return Channels(_USUAL_EDGES_UM, warnings=(table.warning(assumed, header),))
