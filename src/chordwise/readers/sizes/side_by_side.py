"""Tables of size classes that stand beside one another under one header row."""

from dataclasses import replace
from itertools import pairwise

from chordwise.readers.tables.columns import Columns
from chordwise.readers.tables.numbers import small_number
from chordwise.readers.tables.table import Row


def tables_across(columns: Columns, keys: list[int]) -> list[Columns]:
    """One table for each of these columns of sizes. A long list that was wrapped is one table."""
    if len(keys) == 1 or all(columns.cells(key) == columns.cells(keys[0]) for key in keys):
        return [columns]
    spans = [range(*pair) for pair in pairwise([*(k - keys[0] for k in keys), len(columns.labels)])]
    parts = [_within(columns, span) for span in spans]
    sizes = [
        small_number(cell) or 0
        for part, key in zip(parts, keys, strict=True)
        for cell in part.cells(key)
    ]
    if sizes not in (sorted(sizes), sorted(sizes, reverse=True)):
        return [part for part in parts if part.rows]
    rows = [
        Row.of(row.number, row.cells(span.stop)[span.start :])
        for part, span in zip(parts, spans, strict=True)
        for row in part.rows
    ]
    return [replace(parts[0], rows=rows)]


def _within(columns: Columns, span: range) -> Columns:
    """The other columns only lose their names, so that messages still give the right place."""
    labels = [label if i in span else "" for i, label in enumerate(columns.labels)]
    return replace(columns.where_filled(span), labels=labels)
