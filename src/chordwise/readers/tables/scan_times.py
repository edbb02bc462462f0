"""When each scan was taken, from the cells that stand beside or above its counts."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from chordwise.core.arrays import Floats
from chordwise.readers.settings import DateOrder
from chordwise.readers.tables.numbers import NumberReader, is_number, small_number
from chordwise.readers.tables.table import Row, Table, folded, quoted, words
from chordwise.readers.tables.timestamps import DAY_S, UNITS_S, Stamp, parse_stamp, resolve_dates

TIME_LABEL = re.compile(r"\b(time|timestamp|datetime|date|elapsed|zeit|t|seconds|minutes|hours)\b")
_DURATION = re.compile(rf"(?:.*[a-z= (])??(\d+(?:[.,]\d+)?) ?({'|'.join(UNITS_S)})\)?")


class ScanField(NamedTuple):
    """One cell for each scan, such as a column of dates."""

    label: str
    cells: list[str]
    locate: Callable[[int], tuple[Row, int]]


@dataclass(frozen=True)
class ScanTimes:
    clock: NDArray[np.datetime64]
    elapsed_s: Floats
    warnings: tuple[str, ...]
    first_stamp: Stamp | None = None


class _UnreadableTimeError(Exception):
    """The counts are good without their times, so this ends as a warning."""


def read_scan_times(
    numbers: NumberReader,
    fields: Sequence[ScanField],
    scans: int,
    date_order: DateOrder,
    convention: DateOrder = "auto",
) -> ScanTimes:
    table, warnings = numbers.table, []
    clock, elapsed_s = np.full(scans, np.datetime64("NaT", "ns")), np.full(scans, np.nan)
    stated_s = stamps = None
    try:
        stated_s = _stated_elapsed_s(numbers, fields)
        stamps = _stamps(table, fields, stated_s is not None)
        if stamps and stamps[0].date:
            calendar = resolve_dates(table, stamps, date_order, convention)
            if calendar is None:
                raise _UnreadableTimeError(table.warning("some of its dates or times do not exist"))
            local_s = np.array(calendar.local_s)
            elapsed_s = local_s - [stamp.utc_offset_s for stamp in stamps]
            if calendar.dated:
                clock = np.round(local_s * 1e3).astype("datetime64[ms]").astype(clock.dtype)
            if calendar.warning:
                warnings.append(table.warning(calendar.warning))
        elif stamps:
            elapsed_s = _across_midnight_s(np.array([stamp.clock_s for stamp in stamps]))
    except _UnreadableTimeError as problem:
        lost = "times" if stated_s is None else "dates"
        warnings.append(f"{problem}, so the scans are read without their {lost}.")
    if stated_s is not None:
        elapsed_s = stated_s
    if (backwards := np.flatnonzero(np.diff(elapsed_s) < 0)).size:
        warnings.append(
            table.warning(
                f"scan {backwards[0] + 2} is timed before scan {backwards[0] + 1}. The scans stay "
                "in the file's order: check for sorted rows, or a change to winter time."
            )
        )
    first = stamps[0] if stamps else None
    return ScanTimes(clock, np.round(elapsed_s - elapsed_s[0], 3), tuple(warnings), first)


def _across_midnight_s(clock_s: Floats) -> Floats:
    midnights = np.cumsum(np.diff(clock_s, prepend=clock_s[0]) < -DAY_S / 2)
    return clock_s + DAY_S * midnights


def _stated_elapsed_s(numbers: NumberReader, fields: Sequence[ScanField]) -> Floats | None:
    """From numbers under a label such as `time (min)`, or from cells such as `t = 30 s`."""
    for field in fields:
        label = words(field.label)
        units = [UNITS_S[word] for word in label.split() if word in UNITS_S]
        if units and TIME_LABEL.search(label) and is_number(field.cells[0]):
            values = [numbers.number(cell, *field.locate(i)) for i, cell in enumerate(field.cells)]
            return np.array(values) * units[0]
        if all(_DURATION.fullmatch(folded(cell[:60])) for cell in field.cells):
            found = filter(None, (_DURATION.fullmatch(folded(cell[:60])) for cell in field.cells))
            return np.array([(small_number(match[1]) or 0) * UNITS_S[match[2]] for match in found])
    return None


def _stamps(table: Table, fields: Sequence[ScanField], optional: bool) -> list[Stamp] | None:
    firsts = [(field, parse_stamp(field.cells[0])) for field in fields]
    dated = next((field for field, first in firsts if first.date), None)
    clocks = [(field, first) for field, first in firsts if first.clock_s is not None]
    if not clocks:
        timed = dated or next((f for f in fields if TIME_LABEL.search(words(f.label))), None)
        if timed and not optional:
            cause = f"{quoted(timed.cells[0])} has no clock time, nor a unit as in 'time_s'"
            raise _UnreadableTimeError(table.warning(cause, *timed.locate(0)))
        return None
    # A workbook gives a bare date the clock time 00:00, and the real one stands beside it.
    clock = next((field for field, _ in clocks if _has_times_of_day(field)), clocks[0][0])
    if dated and clock is not dated and _has_times_of_day(dated):
        clock = dated
    stamps = [parse_stamp(cell) for cell in clock.cells]
    if dated and dated is not clock:
        dates = {cell: parse_stamp(cell).date for cell in set(dated.cells)}
        stamps = [Stamp(dates[cell], *s[1:]) for s, cell in zip(stamps, dated.cells, strict=True)]
    for index, stamp in enumerate(stamps):
        if field := (clock if stamp.clock_s is None else None if stamp.date else dated):
            cause = f"{quoted(field.cells[index])} is not a date or time like the first scan's"
            raise _UnreadableTimeError(table.warning(cause, *field.locate(index)))
    if not dated and re.fullmatch(r"\d+:\d\d", clock.cells[0]) and "hh" not in folded(clock.label):
        cause = f"{quoted(clock.cells[0])} can be hours and minutes, or minutes and seconds"
        raise _UnreadableTimeError(table.warning(cause, *clock.locate(0)))
    return stamps


def _has_times_of_day(field: ScanField) -> bool:
    return any(parse_stamp(cell).clock_s for cell in field.cells[:2])
