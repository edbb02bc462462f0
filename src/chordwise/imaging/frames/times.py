"""When a frame was taken, as its name or its metadata say. Times are on the local clock."""

import re
from collections.abc import Mapping
from datetime import datetime, timedelta

_CALENDAR = re.compile(
    r"(?<!\d)((?:19|20)\d\d)[-_.]?(\d\d)[-_.]?(\d\d)(?:[-_ T]{0,3}| at )"
    r"(\d\d)[-_.:h]?(\d\d)[-_.:m]?(\d\d)"
    # After a dash or an underscore only 3 or 6 digits are a fraction; others are a counter.
    r"(?:[.,](\d{1,9})|[-_]?(\d{3}|\d{6}))?(?!\d)(?:[-_ ]?([AP]M)(?![a-z]))?",
    re.IGNORECASE,
)
# From 2001 to 2039, so that a zero-padded counter is not taken for a time.
_UNIX = re.compile(r"(?<!\d)((?:1\d|2[01])\d{8})(?:\.(\d{1,9})|(\d{3}|\d{6}))?(?!\d)")


def time_in_name(stem: str) -> datetime | None:
    """A year-first date with a time, or Unix seconds or milliseconds, anywhere in the name."""
    if match := _CALENDAR.search(stem):
        year, month, day, hour, minute, second = map(int, match.groups()[:6])
        if match[9]:
            hour = hour % 12 + (12 if match[9].upper() == "PM" else 0)
        try:
            whole = datetime(year, month, day, hour, minute, second)
        except ValueError:
            return None  # digits that only look like a date
        return whole + _fraction(match[7] or match[8])
    if match := _UNIX.search(stem):
        return datetime.fromtimestamp(int(match[1])) + _fraction(match[2] or match[3])
    return None


def local_time(text: str) -> datetime | None:
    """A date and time in ISO 8601. One with a time zone is converted to this computer's."""
    try:
        time = datetime.fromisoformat(text.strip())
    except ValueError:
        return None
    if ":" not in text or not 1990 < time.year < 2200:
        return None  # a bare date, or a clock that was never set
    return time.astimezone().replace(tzinfo=None) if time.tzinfo else time


def time_in_tags(tags: Mapping[str, object]) -> datetime | None:
    """The time in EXIF or TIFF tags, given by their names."""
    for whole, part in (("DateTimeOriginal", "SubsecTimeOriginal"), ("DateTime", "SubsecTime")):
        if time := time_in_name(str(tags.get(whole, "")).replace(":", "-")):
            digits = str(tags.get(part, "")).strip("\0 ")
            return time + _fraction(digits if digits.isdecimal() else None)
    return None


def _fraction(digits: str | None) -> timedelta:
    return timedelta(seconds=float(f"0.{digits or 0}"))
