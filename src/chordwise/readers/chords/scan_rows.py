"""The body of a table with one scan a row, as iC FBRM, Blaze and plain tables have it."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from chordwise.core.arrays import Floats
from chordwise.readers.chords.layout import check_counts
from chordwise.readers.tables import limits
from chordwise.readers.tables.leftovers import SUMMARY, left_out, overfull
from chordwise.readers.tables.numbers import NumberReader
from chordwise.readers.tables.scan_times import ScanField
from chordwise.readers.tables.table import CELL_BREAK, Row, Table, words


@dataclass(frozen=True)
class ScanRows:
    rows: list[Row]
    counts: Floats
    warnings: list[str]

    def fields(self, labels: Sequence[str]) -> list[ScanField]:
        """The columns before the counts, which these labels head."""
        leads = [row.cells(len(labels)) for row in self.rows]

        def field(column: int) -> ScanField:
            cells = [lead[column] for lead in leads]
            return ScanField(labels[column], cells, lambda scan: (self.rows[scan], column))

        return [field(column) for column in range(len(labels))]


def read_scan_rows(
    numbers: NumberReader, rows: Sequence[Row], columns: range, width: int
) -> ScanRows:
    """The counts in these columns. The header is `width` cells wide, and no row may be wider."""
    table = numbers.table
    limits.check_limit(table.source, len(rows), limits.MAX_SCANS, "scans")
    limits.check_limit(table.source, len(columns), limits.MAX_CHANNELS, "channels")
    limits.check_limit(table.source, len(rows) * len(columns), limits.MAX_CELLS, "cells")
    scans, summaries, blanks, cut = [], [], [], []
    for row in rows:
        filled = filled_width(row)
        if columns.start and _is_summary(row):
            summaries.append(row)
        elif row is table.rows[-1] and _is_cut(table, row, columns.stop):
            cut.append(row)
        elif filled <= max(1, columns.start):
            blanks.append(row)
        elif filled > width:
            raise overfull(table, row)
        else:
            scans.append(row)
    if not scans:
        raise table.error("it has no complete scan", "Export it again once a scan has finished")
    counts = np.empty((len(scans), len(columns)))
    for index, row in enumerate(scans):
        counts[index] = numbers.numbers(row, columns.start, columns.stop)
    check_counts(table, counts, lambda scan, channel: (scans[scan], columns[channel]))
    warnings = [
        *left_out(table, summaries, "sums up the others"),
        *left_out(table, blanks, "has no counts"),
        *left_out(table, cut, "is cut short (the instrument may still be writing)"),
    ]
    return ScanRows(scans, counts, warnings)


def filled_width(row: Row) -> int:
    return row.text.rstrip().count(CELL_BREAK) + 1


def _is_summary(row: Row) -> bool:
    label = row.cells(1)[0]
    return label[:1].isalpha() and bool(SUMMARY.match(words(label)))


def _is_cut(table: Table, last: Row, stop: int) -> bool:
    if filled_width(last) < stop:
        return True
    # A cut inside the last number shows only where rows go on, or end with a separator.
    shorter = last.text.count(CELL_BREAK) < min(stop, table.rows[-2].text.count(CELL_BREAK))
    return table.ends_mid_line and (shorter or last.text.endswith("\ufffd"))
