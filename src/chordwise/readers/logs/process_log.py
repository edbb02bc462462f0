"""A run's temperature, concentration and other readings against time."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import xarray as xr

from chordwise.core.arrays import Floats, labelled
from chordwise.core.caveats import with_warnings
from chordwise.readers.logs import labels as meaning
from chordwise.readers.settings import DEFAULT, ReadingSettings
from chordwise.readers.tables.files import read_tables
from chordwise.readers.tables.leftovers import SUMMARY, left_out, other_worksheets, overfull
from chordwise.readers.tables.numbers import NumberReader, cells_of, is_number
from chordwise.readers.tables.scan_times import ScanField, read_scan_times
from chordwise.readers.tables.table import Row, Table, quoted, words
from chordwise.readers.tables.timestamps import parse_stamp

POSSIBLE_C, POSSIBLE_G_PER_KG = (-100, 250), (0, 20_000)
SURELY_KELVIN = 200
FEWEST_TEMPERATURES, FEWEST_CONCENTRATIONS = 2, 4
_GAPS = {"", "na", "n a", "# n a", "nan", "null", "none"}
_NUMERIC = re.compile(r"[-+.,\N{MINUS SIGN}]?\d")
_ELAPSED = re.compile(r"\b(rel|relative|elapsed|duration|run|experiment)\b")


def read_log(
    path: Path,
    settings: ReadingSettings = DEFAULT,
    temperature_column: str | None = None,
    other_columns: Sequence[str] = (),
    concentration: bool = False,
) -> xr.Dataset:
    """Read a process log.

    Parameters
    ----------
    path : Path
        A table with one row for each time.
    settings : ReadingSettings
        Settles what the file leaves open.
    temperature_column : str, optional
        The header of the slurry's temperature, if it is not to be chosen by its name.
    other_columns : sequence of str
        Headers of columns to read as they stand, into `logged`.
    concentration : bool
        Whether to read the solute's concentration too.

    Returns
    -------
    xarray.Dataset
        The readings against time. An empty cell, as between offline samples, is NaN.
    """
    tables = read_tables(path)
    log, messages = _find_log(tables, settings, temperature_column)
    column, doubts = _temperature_column(log, temperature_column)
    temperature_c, guesses = _temperature_c(log, column)
    others = list(dict.fromkeys(log.named(name, "log.plot_columns") for name in other_columns))
    dataset = _timed(log, column, settings)
    dataset["temperature_c"] = labelled("row", temperature_c, "degC", "of the slurry")
    if concentration:
        dataset["concentration_g_per_kg"] = labelled(
            "row", _concentration_g_per_kg(log), "g/kg", "dissolved solute per mass of solvent"
        )
    if others:
        values = np.column_stack([log.values(other) for other in others])
        dataset["logged"] = labelled(("row", "log_column"), values, "1", "in its header's unit")
        dataset["log_column"] = labelled(
            "log_column", [log.labels[i] for i in others], "1", "header"
        )
    dataset = dataset.sortby("time_s").assign_attrs(
        source=str(path), temperature_column=log.labels[column]
    )
    messages += [*doubts, *guesses, *other_worksheets(log.table, tables)]
    return with_warnings(dataset, messages)


def read_cell_log(
    path: Path, settings: ReadingSettings = DEFAULT, temperature_column: str | None = None
) -> xr.Dataset:
    """A growth cell's `supersaturation`, (c - c*) / c*, or else what `read_log` gives for it."""
    tables = read_tables(path)
    if not any(_is_supersaturation(c) for t in tables for row in t.head for c in row.cells()):
        return read_log(path, settings, temperature_column, concentration=True)
    log, messages = _find_log(tables, settings, None, _is_supersaturation)
    column, *others = (i for i, label in enumerate(log.labels) if _is_supersaturation(label))
    label, values = log.labels[column], log.values(column)
    if others or meaning.conversions(label, meaning.CONCENTRATION_UNITS):
        cause = "there must be one supersaturation, with no unit of concentration"
        raise log.table.error(cause, "Give (c - c*) / c* in one column", log.header, column)
    values = values / 100 if re.search("%|percent", label.lower()) else values
    values = log.checked(column, values, "supersaturation", (-1, 50), FEWEST_TEMPERATURES)
    if "ratio" in words(label).split():
        values = values - 1
    elif np.nanmedian(values) >= 1 and "relative" not in words(label):
        cause = f"{quoted(label)} could be c / c*, (c - c*) / c* or a percentage"
        remedy = (
            "Name it 'supersaturation ratio', 'relative supersaturation' or 'supersaturation %'"
        )
        raise log.table.error(cause, remedy, log.header, column)
    dataset = _timed(log, column, settings)
    dataset["supersaturation"] = labelled("row", values, "1", "(c - c*) / c*")
    dataset = dataset.sortby("time_s").assign_attrs(source=str(path))
    return with_warnings(dataset, [*messages, *other_worksheets(log.table, tables)])


def _is_supersaturation(label: str) -> bool:
    return bool(re.search(r"\b(supersat\w*|sigma)\b", words(label)))


@dataclass(frozen=True)
class _Log:
    table: Table
    header: Row
    labels: list[str]
    rows: list[Row]
    cells: list[list[str]]
    settings: ReadingSettings

    def column(self, index: int) -> list[str]:
        return [cells[index] for cells in self.cells]

    def numbers(self, small: str = "") -> NumberReader:
        evidence = cells_of(self.rows)
        return NumberReader.for_cells(self.table, evidence, self.settings.decimal_mark, small)

    def values(self, column: int) -> Floats:
        cells = self.column(column)
        numbers, known = self.numbers(next(filter(None, cells), "")), dict[str, float]()
        for cell, row in zip(cells, self.rows, strict=True):
            if cell not in known:
                gap = words(cell) in _GAPS
                known[cell] = np.nan if gap else numbers.number(cell, row, column)
        return np.array([known[cell] for cell in cells])

    def checked(
        self, column: int, values: Floats, name: str, possible: tuple[int, int], fewest: int
    ) -> Floats:
        for index in np.flatnonzero((values <= possible[0]) | (values >= possible[1])):
            cause = f"{quoted(self.cells[index][column])} is not a possible {name}"
            remedy = "Check the header's unit, and leave a failed reading empty"
            raise self.table.error(cause, remedy, self.rows[index], column)
        if (count := np.isfinite(values).sum()) < fewest:
            cause = f"the column has {count} values"
            raise self.table.error(cause, f"Give at least {fewest}", self.header, column)
        return values

    def named(self, name: str, setting: str) -> int:
        found = meaning.columns_named(name, self.labels)
        if len(found) != 1:
            cause = (
                f"{setting} names {quoted(name)}, which fits {len(found) or 'none'} of its columns"
            )
            remedy = f"Choose from {', '.join(map(quoted, filter(None, self.labels)))}"
            raise self.table.error(cause, remedy, self.header)
        return found[0]


def _find_log(
    tables: list[Table],
    settings: ReadingSettings,
    temperature_column: str | None,
    is_wanted: Callable[[str], bool] = meaning.is_temperature,
) -> tuple[_Log, list[str]]:
    for table in tables:
        for place, header in enumerate(table.head):
            names = header.cells()
            if len(names) < 2 or _has_numbers(names) or not any(map(meaning.is_time, names)):
                continue
            below = table.rows[place + 1 :]
            units = [row for row in below[:1] if not _has_numbers(row.cells())]
            labels = _with_units(names, units[0].cells(len(names)) if units else [])
            if temperature_column or any(map(is_wanted, labels)):
                rows, messages = _data_rows(table, header, below[len(units) :])
                cells = [row.cells(len(labels)) for row in rows]
                return _Log(table, header, labels, rows, cells, settings), messages
    remedy = (
        "Start the table with a header such as time_s, temperature_c, or name the temperature's "
        "column in log.temperature_column"
    )
    raise tables[0].error("no row names a time and a temperature", remedy)


def _has_numbers(cells: list[str]) -> bool:
    return any(is_number(cell) or parse_stamp(cell)[:2] != (None, None) for cell in cells)


def _with_units(names: list[str], units: list[str]) -> list[str]:
    bare = [unit.strip("()[] ") for unit in units] or [""] * len(names)
    return [f"{name} ({unit})" if unit else name for name, unit in zip(names, bare, strict=True)]


def _data_rows(table: Table, header: Row, below: list[Row]) -> tuple[list[Row], list[str]]:
    rows, notes, names = [], [], header.cells()
    for row in below:
        cells = row.cells()
        if cells == names:
            continue  # a logger that is restarted writes its header again
        is_summary = bool(cells) and cells[0][:1].isalpha() and SUMMARY.search(words(cells[0]))
        if is_summary or not any(map(_NUMERIC.match, cells)):
            notes.append(row)
        elif len(cells) > len(names):
            raise overfull(table, row)
        else:
            rows.append(row)
    messages = left_out(table, notes, "holds no reading")
    if table.ends_mid_line and len(rows) > FEWEST_TEMPERATURES and _is_cut_short(*rows[-2:]):
        messages += left_out(table, [rows.pop()], "may be half written")
    if not rows:
        raise table.error("there are no readings under the header", "Export it again", header)
    return rows, messages


def _is_cut_short(before: Row, last: Row) -> bool:
    whole, cells = before.cells(), last.cells()
    return (len(cells), len(cells[-1])) < (len(whole), len(whole[-1]))


def _temperature_column(log: _Log, wanted: str | None) -> tuple[int, list[str]]:
    if wanted:
        return log.named(wanted, "log.temperature_column"), []
    found = [i for i, label in enumerate(log.labels) if meaning.is_temperature(label)]
    found = [i for i in found if any(map(_NUMERIC.match, log.column(i)))] or found
    ranks = {i: meaning.slurry_rank(log.labels[i]) for i in found}
    best, *others = sorted(found, key=lambda i: -ranks[i])
    name, remedy = quoted(log.labels[best]), "To take another, set log.temperature_column."
    if ranks[best] < 0 or (others and ranks[others[0]] == ranks[best]):
        doubt = f"{name} was taken, but no header says that it is the slurry's."
        return best, [f"Temperature in doubt: {log.table.warning(doubt)} {remedy}"]
    if others:
        choice = f"{name} was taken for the slurry's, out of {len(found)}."
        return best, [f"Temperature chosen: {log.table.warning(choice)} {remedy}"]
    return best, []


def _temperature_c(log: _Log, column: int) -> tuple[Floats, list[str]]:
    label, values, messages = log.labels[column], log.values(column), []
    if units := meaning.conversions(label, meaning.TEMPERATURE_UNITS):
        scale, offset = units[0]
    else:
        kelvin = np.sum(values > SURELY_KELVIN) > np.sum(values <= SURELY_KELVIN)
        scale, offset = 1, -273.15 * kelvin
        guess = f"{quoted(label)} has no unit, and was read as {'K' if kelvin else 'degrees C'}."
        messages.append(f"Temperature unit assumed: {log.table.warning(guess)}")
    values = values * scale + offset
    return log.checked(column, values, "temperature", POSSIBLE_C, FEWEST_TEMPERATURES), messages


def _concentration_g_per_kg(log: _Log) -> Floats:
    found = [i for i, label in enumerate(log.labels) if meaning.is_concentration(label)]
    remedy = "Give g of solute per kg of solvent, under the name concentration_g_per_kg"
    if not found:
        raise log.table.error("growth kinetics need a concentration, and it has none", remedy)
    column, *others = found
    if others:
        cause = f"column {column + 1} is a concentration too"
        raise log.table.error(cause, "Keep only the one of the slurry", log.header, others[0])
    label = log.labels[column]
    units = meaning.conversions(label, meaning.CONCENTRATION_UNITS)
    if len(units) != 1 or "solution" in words(label):
        cause = f"{quoted(label)} has no unit that can be used"
        raise log.table.error(cause, remedy, log.header, column)
    values = log.values(column) * units[0][0]
    return log.checked(column, values, "concentration", POSSIBLE_G_PER_KG, FEWEST_CONCENTRATIONS)


def _timed(log: _Log, temperature: int, settings: ReadingSettings) -> xr.Dataset:
    """The rows' times. Clock times with no sure date leave the first in `first_clock_s`."""

    def locator(column: int) -> Callable[[int], tuple[Row, int]]:
        return lambda index: (log.rows[index], column)

    # In a log, 14:30 is hours and minutes.
    fields = [
        ScanField(f"{label} hh", log.column(column), locator(column))
        for column, label in enumerate(log.labels)
        if meaning.is_time(label) and column != temperature
    ]
    fields.sort(key=lambda field: bool(_ELAPSED.search(words(field.label))))
    numbers = log.numbers(log.cells[0][temperature])
    times = read_scan_times(numbers, fields, len(log.rows), settings.date_order)
    if np.isnan(times.elapsed_s).any():
        # Scans can do without times, so these warnings end with a consequence that is not ours.
        faults = (text.rpartition(", so the scans")[0] for text in times.warnings)
        cause = " ".join(("the rows have no usable times.", *faults))
        remedy = "Give every row a date and clock time, or its time_s since the first scan"
        raise log.table.error(cause, remedy, log.header)
    steps_s = np.diff(times.elapsed_s)
    if steps_s.max() > 0:  # newest first is in order too
        for index in np.flatnonzero(steps_s < 0):
            remedy = "Sort the rows by time, and keep to one run"
            raise log.table.error("the time runs backwards", remedy, log.rows[index + 1])

    stamp, zero_s, attrs = times.first_stamp, _stated_start_s(numbers, fields, times.elapsed_s), {}
    if stamp and stamp.clock_s is not None:
        counts_up = not stamp.date and (
            stamp.clock_s < 60 or _ELAPSED.search(words(fields[0].label))
        )
        if counts_up:
            zero_s = zero_s or stamp.clock_s
        else:
            attrs["first_clock_s"] = stamp.clock_s + times.elapsed_s.min()
    coordinates = {
        "time": ("row", times.clock, {"long_name": "time on the local clock"}),
        "time_s": labelled("row", times.elapsed_s + zero_s, "s", "elapsed, as the log counts it"),
    }
    return xr.Dataset(coords=coordinates, attrs=attrs)


def _stated_start_s(numbers: NumberReader, fields: list[ScanField], elapsed_s: Floats) -> float:
    """The reader of scans counts from the first row, but here a stated zero is the first scan."""
    for field in fields:
        if is_number(field.cells[0]) and is_number(field.cells[-1]):
            first, last = (numbers.number(field.cells[i], *field.locate(i)) for i in (0, -1))
            if last != first:
                return float(first * elapsed_s[-1] / (last - first))
    return 0.0
