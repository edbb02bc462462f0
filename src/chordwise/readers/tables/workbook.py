"""Excel workbooks, old and new, as one table per worksheet."""

import io
import re
import zipfile
from datetime import date, timedelta

from python_calamine import CalamineWorkbook

from chordwise.core.errors import InputError
from chordwise.readers.tables import limits
from chordwise.readers.tables.table import CELL_BREAK, Row, Table


def read_workbook(source: str, data: bytes) -> list[Table]:
    try:
        if data.startswith(b"PK"):
            _check_archive(source, data)
        book = CalamineWorkbook.from_filelike(io.BytesIO(data))
        return [_table(source, book, name) for name in book.sheet_names]
    except (InputError, KeyboardInterrupt, SystemExit):
        raise
    except BaseException as error:  # damage can be any error of zipfile or zlib, or Rust's panic
        cause = f"the workbook is damaged, incomplete or has a password ({type(error).__name__})"
        remedy = "Open it in Excel and save it as xlsx without a password, or export it again"
        raise InputError(source, cause, remedy) from error


def _check_archive(source: str, data: bytes) -> None:
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        names = archive.namelist()
        if not any(name.startswith("xl/workbook.xml") for name in names):
            remedy = "Export the data as CSV or xlsx. From iC FBRM, export the distributions"
            raise InputError(source, "this is an archive, not a table or an xlsx workbook", remedy)
        unpacked_mb = sum(member.file_size for member in archive.infolist()) / 1e6
        limits.check_limit(source, unpacked_mb, limits.MAX_UNPACKED_MB, "MB when unpacked")
        # calamine fills the whole rectangle up to the farthest value, however few there are.
        for xml in (archive.read(name) for name in names if name.startswith("xl/worksheets/s")):
            filled = re.findall(rb'c r="([A-Z]+)(\d+)"[^>]*(?<!/)>', xml) or [(b"A", b"1")]
            letters = max({column for column, _ in filled}, key=lambda one: (len(one), one))
            width = sum(26**i * (letter - 64) for i, letter in enumerate(reversed(letters)))
            limits.check_limit(source, width * int(filled[-1][1]), limits.MAX_CELLS, "cells")


def _table(source: str, book: CalamineWorkbook, name: str) -> Table:
    values = book.get_sheet_by_name(name).to_python(skip_empty_area=False)
    rows = (Row.of(number, map(_as_text, cells)) for number, cells in enumerate(values, 1))
    return Table(source, [row for row in rows if row.text.strip()], name)


def _as_text(value: object) -> str:
    if isinstance(value, timedelta):
        minutes, seconds = divmod(value.total_seconds(), 60)
        return f"{minutes // 60:.0f}:{minutes % 60:02.0f}:{seconds:06.3f}"
    if isinstance(value, float):
        return str(value).removesuffix(".0")
    # Midnight comes as a date alone.
    is_day = type(value) is date
    return f"{value} 00:00:00" if is_day else str(value).replace(CELL_BREAK, "\ufffd")
