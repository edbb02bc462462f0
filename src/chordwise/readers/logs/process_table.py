"""A run's temperature and concentration against time."""

import re
from collections.abc import Callable
from pathlib import Path

import numpy as np
import xarray as xr

from chordwise.core.arrays import Floats, labelled
from chordwise.core.caveats import with_warnings
from chordwise.readers.tables.files import read_tables
from chordwise.readers.tables.leftovers import other_worksheets, overfull
from chordwise.readers.tables.numbers import NumberReader, is_number
from chordwise.readers.tables.scan_times import TIME_LABEL, ScanField, read_scan_times
from chordwise.readers.settings import ReadingSettings
from chordwise.readers.tables.table import Row, Table, quoted, words

HEADER = "time_s, temperature_c, concentration_g_per_kg"
_NAMES = {"temperature": r"\btemp(erature)?\b", "concentration": r"\bconc(entration)?\b"}
# A pattern for the unit, and the scale and the offset that convert it.
_UNITS: dict[str, dict[str, tuple[float, float]]] = {
    "temperature": {r"\b(c|degc|celsius)\b": (1, 0), r"\b(k|kelvin)\b": (1, -273.15)},
    "concentration": {
        r"\b(g (per )?kg|mg (per )?g)\b": (1, 0),
        r"\bg (per )?100 g\b": (10, 0),
        r"\b(g (per )?g|kg (per )?kg)\b": (1000, 0),
    },
}
_UNIT_REMEDIES = {
    "temperature": "Give degrees Celsius, under the name temperature_c",
    "concentration": "Give g of solute per kg of solvent, under the name concentration_g_per_kg",
}
_POSSIBLE = {"temperature": (-100, 250), "concentration": (0, 20_000)}
_GAPS = {"", "na", "n a", "# n a", "nan"}
FEWEST_VALUES = {"temperature": 2, "concentration": 4}


def read_process_table(path: Path, settings: ReadingSettings) -> xr.Dataset:
    """Read a run's temperature and concentration.

    Parameters
    ----------
    path : Path
        A table with one row for each time.
    settings : ReadingSettings
        Settles what the file leaves open.

    Returns
    -------
    xarray.Dataset
        Both against time. An empty cell, as between offline samples, is NaN.
    """
    tables = read_tables(path)
    table, header = _find_header(tables)
    labels = header.cells()
    columns = {name: _column(table, header, name) for name in _NAMES}
    rows, messages = _data_rows(table, header)
    cells = [row.cells(len(labels)) for row in rows]
    small = next((c[columns["temperature"]] for c in cells if c[columns["temperature"]]), "")
    numeric = (c[column] for c in cells for column in columns.values())
    numbers = NumberReader.for_cells(table, numeric, settings.decimal_mark, small)
    values = {name: _values(numbers, header, rows, name, columns[name]) for name in _NAMES}

    def locator(column: int) -> Callable[[int], tuple[Row, int]]:
        return lambda index: (rows[index], column)

    fields = [
        ScanField(label, [c[column] for c in cells], locator(column))
        for column, label in enumerate(labels)
        if TIME_LABEL.search(words(label)) and column not in columns.values()
    ]
    clock, time_s, doubts = _times(numbers, header, rows, fields, settings)
    process = xr.Dataset(
        {
            "temperature_c": labelled("row", values["temperature"], "degC", "of the slurry"),
            "concentration_g_per_kg": labelled(
                "row", values["concentration"], "g/kg", "dissolved solute per mass of solvent"
            ),
        },
        {
            "time": ("row", clock, {"long_name": "time on the local clock"}),
            "time_s": labelled("row", time_s, "s", "elapsed time, as the table counts it"),
        },
        {"source": str(path)},
    )
    return with_warnings(process, [*messages, *doubts, *other_worksheets(table, tables)])


def _find_header(tables: list[Table]) -> tuple[Table, Row]:
    for table in tables:
        for row in table.head:
            labels = [words(cell) for cell in row.cells()]
            named = all(any(re.search(name, text) for text in labels) for name in _NAMES.values())
            if named and len(labels) > len(_NAMES):
                return table, row
    cause = "no row names a time, a temperature and a concentration"
    raise tables[0].error(cause, f"Start the table with the header {HEADER}")


def _column(table: Table, header: Row, name: str) -> int:
    first, *others = (i for i, c in enumerate(header.cells()) if re.search(_NAMES[name], words(c)))
    if others:
        cause = f"column {first + 1} is a {name} too"
        raise table.error(cause, "Keep only the one of the slurry", header, others[0])
    return first


def _data_rows(table: Table, header: Row) -> tuple[list[Row], list[str]]:
    rows, messages = [], []
    for row in table.rows[table.rows.index(header) + 1 :]:
        if len(row.cells()) > len(header.cells()):
            raise overfull(table, row)
        if any(cell[:1].isdigit() or is_number(cell) for cell in row.cells()):
            rows.append(row)
        else:
            messages.append(f"A row was left out. {table.warning('it has no numbers.', row)}")
    return rows, messages


def _values(numbers: NumberReader, header: Row, rows: list[Row], name: str, column: int) -> Floats:
    table, label = numbers.table, header.cells()[column]
    units = [pair for unit, pair in _UNITS[name].items() if re.search(unit, words(label))]
    if len(units) != 1 or "solution" in words(label):
        cause = f"{quoted(label)} has no unit that can be used"
        raise table.error(cause, _UNIT_REMEDIES[name], header, column)
    (scale, offset), (lowest, highest) = units[0], _POSSIBLE[name]
    values = np.full(len(rows), np.nan)
    for index, row in enumerate(rows):
        if words(cell := row.cells(column + 1)[column]) not in _GAPS:
            values[index] = numbers.number(cell, row, column) * scale + offset
            if not lowest < values[index] < highest:
                cause = f"{quoted(cell)} is not a possible {name}"
                remedy = "Check the header's unit, and leave a failed reading empty"
                raise table.error(cause, remedy, row, column)
    if (count := np.isfinite(values).sum()) < FEWEST_VALUES[name]:
        cause = f"the column has {count} values"
        raise table.error(cause, f"Give at least {FEWEST_VALUES[name]}", header, column)
    return values


def _times(
    numbers: NumberReader,
    header: Row,
    rows: list[Row],
    fields: list[ScanField],
    settings: ReadingSettings,
) -> tuple[np.ndarray, Floats, tuple[str, ...]]:
    times = read_scan_times(numbers, fields, len(rows), settings.date_order)
    if np.isnan(times.elapsed_s).any():
        # Scans can do without times, so these warnings end with a consequence that is not ours.
        faults = (text.rpartition(", so the scans")[0] for text in times.warnings)
        cause = " ".join(("the rows have no usable times.", *faults))
        remedy = "Give every row a date and clock time, or its time_s since the first scan"
        raise numbers.table.error(cause, remedy, header)
    for index in np.flatnonzero(np.diff(times.elapsed_s) < 0):
        remedy = "Sort the rows by time, and keep to one run"
        raise numbers.table.error("the time runs backwards", remedy, rows[index + 1])
    # The reader of scans counts from the first row, but here a stated zero is the first scan.
    for field in fields:
        if is_number(field.cells[0]) and is_number(field.cells[-1]):
            first, last = (numbers.number(field.cells[i], *field.locate(i)) for i in (0, -1))
            if last > first:
                start_s = first * times.elapsed_s[-1] / (last - first)
                return times.clock, times.elapsed_s + start_s, times.warnings
    return times.clock, times.elapsed_s, times.warnings
