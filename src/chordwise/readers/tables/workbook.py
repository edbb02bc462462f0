"""Excel workbooks, as one table per worksheet."""

import io
import warnings
import zipfile
from collections.abc import Iterable
from datetime import timedelta
from typing import Any

import openpyxl

from chordwise.core.errors import InputError
from chordwise.readers.tables import limits
from chordwise.readers.tables.table import CELL_BREAK, Row, Table


def read_workbook(source: str, data: bytes) -> list[Table]:
    try:
        _check_archive(source, data)
        with warnings.catch_warnings():
            # They are about styles and extensions, which hold no data.
            warnings.filterwarnings("ignore", category=UserWarning, module="openpyxl")
            book = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True)
            return _tables(source, book.worksheets)
    except InputError:
        raise
    except Exception as error:  # damage surfaces as any error of zipfile, zlib, XML or openpyxl
        raise InputError(
            source,
            f"the workbook is damaged or incomplete ({type(error).__name__})",
            "Open it in Excel and save it again, or export it again",
        ) from error


def _check_archive(source: str, data: bytes) -> None:
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        members = archive.infolist()
    if not any(member.filename.startswith("xl/workbook.xml") for member in members):
        raise InputError(
            source,
            "this is an archive, not a table or an xlsx workbook",
            "Export the data as CSV or xlsx. From iC FBRM, export the distributions",
        )
    unpacked_mb = sum(member.file_size for member in members) / 1e6
    limits.check_limit(source, unpacked_mb, limits.MAX_UNPACKED_MB, "MB when unpacked")


def _tables(source: str, worksheets: Iterable[Any]) -> list[Table]:
    tables, cells = [], 0
    for worksheet in worksheets:
        # Some programs state a wrong extent, and openpyxl would stop reading there.
        worksheet.reset_dimensions()
        rows = []
        for number, values in enumerate(worksheet.iter_rows(values_only=True), 1):
            cells += max(1, len(values))
            limits.check_limit(source, cells, limits.MAX_CELLS, "cells")
            row = Row.of(number, map(_as_text, values))
            if row.text.strip():
                rows.append(row)
        tables.append(Table(source, rows, worksheet.title))
    return tables


def _as_text(value: object) -> str:
    if value is None:
        return ""
    if isinstance(value, timedelta):
        minutes, seconds = divmod(value.total_seconds(), 60)
        return f"{minutes // 60:.0f}:{minutes % 60:02.0f}:{seconds:06.3f}"
    return str(value).replace(CELL_BREAK, "\ufffd")
