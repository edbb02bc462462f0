"""Moments and ranges of a run as people type them. The sheet needs this, so it imports little."""

import re
from collections.abc import Iterator
from datetime import date
from typing import NamedTuple

from chordwise.readers.tables.timestamps import DAY_S, UNITS_S, parse_stamp, possible_dates

MOMENT_FORMS = "14:30, 2026-03-02 14:30, 90 min, or -20 min to count from the end"
RANGE_FORMS = "14:30 to 14:40, or 60 to 65 min, with ; between several"

_NUMBER = r"\d+(?:[.,]\d+)?"
_PART = re.compile(rf"({_NUMBER}) ?({'|'.join(sorted(UNITS_S, key=len, reverse=True))}) ?")
_DURATION = re.compile(rf"(?P<sign>[-+]?) ?(?P<parts>(?:{_PART.pattern})+)")
_BETWEEN_ENDS = re.compile(r" to | until |\.\.+|-")
_BETWEEN_RANGES = re.compile(r"[;,]| and ")
_DASHES = str.maketrans("\N{MINUS SIGN}\N{EN DASH}\N{EM DASH}", "---")
_LONGEST = 2000


class Moment(NamedTuple):
    """Either a time since the first scan or before the last, or a clock time, a date or both."""

    text: str
    elapsed_s: float | None = None
    from_end: bool = False
    clock_s: float | None = None
    dates: tuple[date, ...] = ()  # two, if the day or the month can come first


Range = tuple[Moment, Moment]


def parse_moment(text: str) -> Moment | None:
    """None if the text is no moment."""
    # The apostrophe stops a spreadsheet from taking -20 min for a formula.
    plain = _plain(text).lstrip("'")
    if plain in ("0", "start", "end"):
        return Moment(text, 0.0, from_end=plain == "end")
    if found := _DURATION.fullmatch(plain):
        parts = _PART.findall(found["parts"])
        elapsed_s = sum(float(number.replace(",", ".")) * UNITS_S[unit] for number, unit in parts)
        return Moment(text, elapsed_s, from_end=found["sign"] == "-")
    stamp = parse_stamp(plain)
    dates = possible_dates(stamp.date) if stamp.date else ()
    if stamp.date and not (dates and plain.startswith(stamp.date)):
        return None
    if stamp.clock_s is None:
        return Moment(text, dates=dates) if plain == stamp.date else None
    # What looks like a time zone, as in 14:30-14:40, is the end of a range.
    if stamp.clock_s > DAY_S or plain.startswith("-") or re.search(r":\d\d ?[-+]\d", plain):
        return None
    return Moment(text, clock_s=stamp.clock_s, dates=dates)


def parse_ranges(text: str) -> list[Range] | None:
    """None if the text is not a list of ranges."""
    rest, ranges = _plain(text).strip(";, "), []
    while rest and len(rest) < _LONGEST:
        # A comma can also be a decimal mark, or part of a date.
        splits = [*_splits(_BETWEEN_RANGES, rest), (rest, "")]
        found = next(((span, after) for first, after in splits if (span := _range(first))), None)
        if found is None:
            return None
        ranges.append(found[0])
        rest = found[1]
    return ranges or None


def _range(text: str) -> Range | None:
    for before, after in _splits(_BETWEEN_ENDS, text.removeprefix("from ")):
        first, last = parse_moment(before), parse_moment(after)
        if last and not first and re.fullmatch(f"-?{_NUMBER}", before):
            unit = _PART.search(after)  # 60 to 65 min
            first = parse_moment(f"{before} {unit[2]}") if unit else None
        if first and last:
            same_day = last.clock_s is not None and not last.dates and first.clock_s is not None
            if same_day and (last.clock_s or 0) >= (first.clock_s or 0):
                last = last._replace(dates=first.dates)
            return first, last
    return None


def _splits(separator: re.Pattern[str], text: str) -> Iterator[tuple[str, str]]:
    for found in separator.finditer(text):
        yield text[: found.start()].strip(), text[found.end() :].strip()


def _plain(text: str) -> str:
    return " ".join(text.translate(_DASHES).casefold().split())
