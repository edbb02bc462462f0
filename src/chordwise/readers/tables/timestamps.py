"""Dates and clock times as text, and the question of whether the day or the month comes first."""

import re
from collections.abc import Sequence
from contextlib import suppress
from datetime import date, datetime
from functools import lru_cache
from itertools import pairwise
from typing import NamedTuple

from chordwise.readers.settings import DateOrder
from chordwise.readers.tables.table import Table, folded, quoted

DAY_S = 86_400
UNITS_S = {
    "ms": 1e-3,
    **dict.fromkeys(("s", "sec", "secs", "second", "seconds"), 1.0),
    **dict.fromkeys(("min", "mins", "minute", "minutes"), 60.0),
    **dict.fromkeys(("h", "hr", "hrs", "hour", "hours"), 3600.0),
}
_EPOCH = date(1970, 1, 1)
_YEARS = range(1900, 2200)
_ORDERS: tuple[DateOrder, ...] = ("day_first", "month_first")
_DATE = re.compile(
    r"(?<![\d.:])(\d{1,4}([-/.]) ?\d{1,2}\2 ?\d{1,4}|\d{1,2}[- ][a-z]{3,9}[- ]\d{2,4}"
    r"|[a-z]{3,9} \d{1,2}, \d{4})(?![\d:])"
)
_NAMED_MONTHS = ("%d %b %Y", "%d %B %Y", "%d %b %y", "%b %d, %Y", "%B %d, %Y")
_CLOCK = re.compile(
    r"(?P<h>\d{1,5}):(?P<m>[0-5]\d)(?::(?P<s>[0-5]\d(?:[.,]\d+)?))?"
    r"(?: ?(?P<half>[ap])\.? ?m\.?)?(?: ?(?:z|utc|(?P<zone>[-+]\d\d):?(?P<zone_m>\d\d)))?\)?$"
)
# Windows in Chinese, Japanese and Korean.
_LEADING_HALF = re.compile(r" *(?:(?P<am>上午|午前|오전)|下午|午後|오후) ?(?P<clock>[\d:.]+)")


class Stamp(NamedTuple):
    date: str | None
    clock_s: float | None
    twelve_hour: bool
    utc_offset_s: int


def parse_stamp(text: str) -> Stamp:
    """The date and the clock time in a text. Either can be absent."""
    text = folded(text).strip()
    day = _DATE.search(text)
    rest = text[day.end() :] if day else text
    if leading := _LEADING_HALF.fullmatch(rest):
        rest = f"{leading['clock']} {'am' if leading['am'] else 'pm'}"
    found = _CLOCK.search(rest)
    # Words before the clock can be "PM" in another language, so they are not passed over.
    if not found or rest[: found.start()].strip(" ,.-t"):
        return Stamp(day and day[0], None, False, 0)
    hours = int(found["h"])
    if found["half"] and hours > 12:
        return Stamp(day and day[0], None, False, 0)
    if found["half"]:
        hours = hours % 12 + 12 * (found["half"] == "p")
    clock_s = 3600 * hours + 60 * int(found["m"]) + float((found["s"] or "0").replace(",", "."))
    zone = found["zone"]
    offset_s = 3600 * int(zone) + 60 * int(zone[0] + found["zone_m"]) if zone else 0
    return Stamp(day and day[0], clock_s, bool(found["half"]), offset_s)


class Calendar(NamedTuple):
    """Seconds since 1970 on the local clock. If not `dated`, only their differences hold."""

    local_s: list[float]
    dated: bool
    warning: str | None = None


def resolve_dates(
    table: Table, stamps: Sequence[Stamp], setting: DateOrder, convention: DateOrder
) -> Calendar | None:
    """Place stamps that all have a date and a clock; None if their dates do not exist.

    `convention` is the order that the vendor's layout usually has, or "auto" for none.
    """
    options = {order: found for order in _ORDERS if (found := _local_seconds(stamps, order))}
    if not options:
        return None
    example = quoted(str(stamps[0].date))
    remedy = "Set reading.date_order to day_first or month_first"
    if setting != "auto":
        if setting not in options:
            raise table.error(f"its dates cannot all be read as {setting}", remedy)
        return Calendar(options[setting], True)
    first, *others = options.values()
    if not others or first == others[0]:
        return Calendar(first, True)
    if "." in example:
        return Calendar(options["day_first"], True)
    # Read in the wrong order, a run across midnight jumps by a month.
    gaps_s = {order: _longest_gap_s(found) for order, found in options.items()}
    if max(gaps_s.values()) - min(gaps_s.values()) > 1:
        if min(gaps_s.values()) < 2 * DAY_S:
            return Calendar(options[min(gaps_s, key=gaps_s.__getitem__)], True)
        raise table.error(f"dates such as {example} can have the day or the month first", remedy)
    doubt = f"{example} can have the day or the month first"
    if convention == "auto":
        return Calendar(first, False, f"{doubt}, so only the elapsed times are used. {remedy}.")
    # As Windows writes it in the USA. Australia and India have this clock too, but leading zeros.
    is_american = stamps[0].twelve_hour and re.fullmatch(
        r"[1-9]\d?/[1-9]\d?/\d+", str(stamps[0].date)
    )
    if convention == "month_first" and is_american:
        return Calendar(options[convention], True)
    return Calendar(options[convention], True, f"{doubt}, and was read as {convention}. {remedy}.")


def _longest_gap_s(seconds: list[float]) -> float:
    return max((abs(later - earlier) for earlier, later in pairwise(seconds)), default=0)


def _local_seconds(stamps: Sequence[Stamp], order: DateOrder) -> list[float] | None:
    seconds = []
    for stamp in stamps:
        day = _parse_date(stamp.date, order)
        if day is None or day.year not in _YEARS or stamp.clock_s is None or stamp.clock_s >= DAY_S:
            return None
        seconds.append((day - _EPOCH).days * DAY_S + stamp.clock_s)
    return seconds


def possible_dates(text: str) -> tuple[date, ...]:
    """What a date can mean, with the day or the month first."""
    found = (_parse_date(text, order) for order in _ORDERS)
    return tuple(dict.fromkeys(day for day in found if day and day.year in _YEARS))


@lru_cache(maxsize=1024)
def _parse_date(text: str, order: DateOrder) -> date | None:
    parts = re.findall(r"\d+", text)
    if len(parts) < 3:
        for pattern in _NAMED_MONTHS:
            with suppress(ValueError):
                return datetime.strptime(text.replace("-", " "), pattern).date()
        return None
    if len(parts[0]) == 4:
        year, month, day = map(int, parts)
    else:
        day, month, year = map(int, parts)
        if order == "month_first":
            day, month = month, day
    try:
        return date(year + 2000 * (year < 100), month, day)
    except ValueError:
        return None
