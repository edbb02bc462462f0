"""The part of a run that the sample sheet asks for, on the run's own clock."""

from dataclasses import dataclass

import numpy as np

from chordwise.core.arrays import Bools, Floats
from chordwise.core.errors import InputError
from chordwise.readers.tables.timestamps import DAY_S
from chordwise.readers.tables.typed_times import (
    MOMENT_FORMS,
    RANGE_FORMS,
    Moment,
    parse_moment,
    parse_ranges,
)

SECOND = np.timedelta64(1, "s")
NOTABLY_OUTSIDE_S = 3600

Span = tuple[float, float]


@dataclass(frozen=True)
class Period:
    """The sheet's cells, as typed."""

    start: str = ""
    end: str = ""
    exclude: str = ""
    background: str = ""


@dataclass(frozen=True)
class RunClock:
    """A run from `first_s` to `last_s`. `zero` is the clock time at 0 s, or NaT."""

    source: str
    zero: np.datetime64
    first_s: float
    last_s: float

    @classmethod
    def of(cls, source: str, times: np.ndarray, time_s: Floats) -> "RunClock":
        zero = times[0] - np.timedelta64(round(1e3 * np.nan_to_num(time_s[0])), "ms")
        return cls(source, zero, float(time_s.min()), float(time_s.max()))

    def window_s(self, period: Period) -> tuple[Span, list[str]]:
        """From `start` to `end`, and doubts about them."""
        limits_s, doubts = {"start": -np.inf, "end": np.inf}, []
        for column, text in (("start", period.start), ("end", period.end)):
            if not text:
                continue
            if (moment := parse_moment(text)) is None:
                raise self.error(column, f"'{text}' is not a time", f"Write it as {MOMENT_FORMS}")
            limits_s[column] = at_s = self._seconds(moment, column, is_end=column == "end")
            if max(self.first_s - at_s, at_s - self.last_s) > NOTABLY_OUTSIDE_S:
                doubts.append(f"Time outside the run: {column} is '{text}', but {self.extent}.")
        start_s, end_s = limits_s.values()
        if start_s > end_s:
            cause = f"the end, '{period.end}', comes before the start, '{period.start}'"
            raise self.error("end", f"{cause}: {self.extent}", "Correct one of them")
        return (start_s, end_s), doubts

    def ranges_s(self, column: str, text: str) -> list[Span]:
        if not text:
            return []
        if (ranges := parse_ranges(text)) is None:
            raise self.error(column, f"'{text}' is not a range", f"Write it as {RANGE_FORMS}")
        spans = []
        for first, last in ranges:
            spans.append((self._seconds(first, column), self._seconds(last, column, is_end=True)))
            if spans[-1][0] > spans[-1][1]:
                cause = f"the range from '{first.text}' to '{last.text}' ends before it starts"
                raise self.error(column, f"{cause}: {self.extent}", "Put the earlier time first")
        return spans

    @property
    def extent(self) -> str:
        minutes = f"{round((self.last_s - self.first_s) / 60, 1):g} min"
        if np.isnat(self.zero):
            return f"the run lasts {minutes}"
        first, last = (
            str((self.zero + round(at_s) * SECOND).astype("datetime64[s]")).replace("T", " ")
            for at_s in (self.first_s, self.last_s)
        )
        return f"the run goes from {first} to {last} ({minutes})"

    def error(self, column: str, cause: str, remedy: str) -> InputError:
        return InputError(self.source, cause, remedy, f"column {column} of the sample sheet")

    def _seconds(self, moment: Moment, column: str, is_end: bool = False) -> float:
        if np.isnan(self.first_s):
            cause = f"there are no times in it to find '{moment.text}' among"
            raise self.error(column, cause, "Export it with its times, or empty the cell")
        if moment.elapsed_s is not None:
            from_end = moment.from_end
            return self.last_s - moment.elapsed_s if from_end else self.first_s + moment.elapsed_s
        if np.isnat(self.zero):
            cause = f"it has no dates and clock times to find '{moment.text}' among"
            remedy = "Write a time such as 90 min, or set reading.date_order if it does have dates"
            raise self.error(column, cause, remedy)
        days = np.array(moment.dates, "datetime64[D]")
        if not moment.dates:
            around = np.arange(self.first_s // DAY_S - 1, self.last_s // DAY_S + 3).astype(int)
            days = self.zero.astype("datetime64[D]") + around
        clock_s = DAY_S * is_end if moment.clock_s is None else moment.clock_s
        options_s = (days - self.zero) / SECOND + clock_s
        outside_s = np.maximum(self.first_s - options_s, options_s - self.last_s)
        if np.sum(outside_s <= 0) > 1:
            cause = f"'{moment.text}' comes more than once: {self.extent}"
            raise self.error(column, cause, "Add the date, as in 2026-03-02 14:30")
        return float(options_s[outside_s.argmin()])


def within(time_s: Floats, spans: list[Span]) -> Bools:
    """Whether each time lies in any of these spans, with their ends."""
    starts_s, ends_s = np.sort(np.reshape(spans, (-1, 2)), axis=0).T
    return starts_s.searchsorted(time_s + 1e-6) > ends_s.searchsorted(time_s - 1e-6)
