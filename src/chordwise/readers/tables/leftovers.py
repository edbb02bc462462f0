"""What a reader says about the worksheets, rows and columns that it does not use."""

import re
from collections.abc import Sequence

from chordwise.core.errors import InputError
from chordwise.readers.tables.table import Row, Table, quoted

SUMMARY = re.compile(r"\b(totals?|sum|summe|mean|average|avg|median|std|stdev|sd)\b")


def other_worksheets(table: Table, tables: Sequence[Table]) -> list[str]:
    unread = table.warning("the workbook's other worksheets are not read.")
    return [unread] if len(tables) > 1 else []


def left_out(table: Table, rows: Sequence[Row], why: str) -> list[str]:
    if not rows:
        return []
    more = f", and so are {len(rows) - 1} more like it" if len(rows) > 1 else ""
    return [table.warning(f"this row {why} and is left out{more}.", rows[0])]


def unused_columns(table: Table, labels: Sequence[str]) -> list[str]:
    more = f" and {len(labels) - 5} more" if len(labels) > 5 else ""
    listed = ", ".join(quoted(label) if label else "one without a name" for label in labels[:5])
    return [table.warning(f"columns not used: {listed}{more}.")] if labels else []


def overfull(table: Table, row: Row) -> InputError:
    """Cells beyond the header are never left out: those before them may have moved."""
    remedy = "Name every column, or look for a stray separator or decimal comma in the row"
    return table.error("the row has more cells than the header", remedy, row, len(row.cells()) - 1)
