"""From a path to tables. The content says what a file is, whatever its extension."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from itertools import product
from pathlib import Path
from typing import TYPE_CHECKING

from chordwise.core.caveats import with_warnings
from chordwise.core.errors import InputError
from chordwise.readers.settings import ReadingSettings
from chordwise.readers.tables import limits
from chordwise.readers.tables.delimited import read_delimited, spread_out
from chordwise.readers.tables.leftovers import other_worksheets
from chordwise.readers.tables.table import CELL_BREAK, Row, Table

if TYPE_CHECKING:
    import xarray as xr

EXPORT_DISTRIBUTIONS = (
    "Open the experiment in iC FBRM and export its distributions as CSV, with No Weight"
)
_WORKBOOKS = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"


def read_tables(path: Path) -> list[Table]:
    """One table for a text file, and one for each worksheet that is not empty."""
    source, data = str(path), read_bytes(path)
    try:
        tables = [_without_margin(spread_out(t)) for t in _parse(source, data) if t.rows]
    except InputError as error:
        if path.suffix.lower() != ".icfbrm":
            raise
        cause = "this is an iC FBRM experiment archive, which only iC FBRM can open"
        raise InputError(source, cause, EXPORT_DISTRIBUTIONS) from error
    tables = [table for table in tables if table.rows]
    if not tables:
        raise InputError(source, "the file is empty", "Export or save it again")
    for table in tables:
        limits.check_limit(source, len(table.rows), limits.MAX_ROWS, "rows")
        widest = max(row.text.count(CELL_BREAK) for row in table.rows) + 1
        limits.check_limit(source, widest, limits.MAX_COLUMNS, "columns")
    return tables


def read_first(
    tables: Sequence[Table],
    layouts: Sequence[Callable[[Table, ReadingSettings], "xr.Dataset | None"]],
    settings: ReadingSettings,
) -> "xr.Dataset | None":
    """The first table in one of these layouts. Each gives None for a table that is not its own."""
    for read_layout, table in product(layouts, tables):
        if (dataset := read_layout(table, settings)) is not None:
            return with_warnings(dataset, other_worksheets(table, tables))
    return None


def _parse(source: str, data: bytes) -> list[Table]:
    if data.startswith(_WORKBOOKS):
        from chordwise.readers.tables.workbook import read_workbook

        return read_workbook(source, data)
    return [read_delimited(source, data)]


def _without_margin(table: Table) -> Table:
    """People paste a table into a worksheet anywhere, and its layout counts from its own edge."""
    if not all(row.text.startswith(CELL_BREAK) for row in table.rows):
        return table
    margin = min((len(r.text) - len(r.text.lstrip(CELL_BREAK)) for r in table.rows), default=0)
    rows = [Row(row.number, row.text[margin:]) for row in table.rows]
    return replace(table, rows=rows, skipped_columns=margin)


def read_bytes(path: Path) -> bytes:
    try:
        if path.is_dir():
            raise InputError(path, "this is a folder", "Give the path of a file in it")
        limits.check_limit(path, path.stat().st_size / 1e6, limits.MAX_FILE_MB, "MB")
        return path.read_bytes()
    except FileNotFoundError as error:
        raise InputError(path, "there is no such file", "Check its name and its folder") from error
    except OSError as error:
        remedy = "Check the path, your permissions, and that no other program has it open"
        raise InputError(path, f"it cannot be read ({error.strerror})", remedy) from error
