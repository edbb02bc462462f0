"""What every layout of an offline size distribution comes down to, and their shared checks."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from math import nan

import numpy as np

from chordwise.core.arrays import Floats
from chordwise.readers.sizes.size_curve import NEGLIGIBLE_SHARE, SizeCurve
from chordwise.readers.tables.numbers import LARGEST, NumberReader, readings
from chordwise.readers.tables.table import Row, Table, words

FEWEST_SIZES = 6  # along a row, where fewer numbers could be anything
MEDIAN = re.compile(r"(d 0 5|d v 0 5|dx 50|dv 50|d 50|median size)( um)?")
_NUMERIC = re.compile(r"[-+]?[\d.,]*\d(?:[eE][-+]?\d+)?")
_WEIGHT_WORDS = {
    "volume": r"\b(vol|volume|volumedensity|mass|weight|wt|dv|(d?q|p) 3)\b",
    "number": r"\b(number|num|counts?|dn|(d?q|p) 0)\b",
    "surface": r"\b(surface|area|(d?q|p) 2)\b",
    "length": r"^length$|\b(d?q|p) 1\b",
}
_BASIS = "(vol|volume|mass|weight|number)"
_WEIGHTING_TITLE = re.compile(
    rf"^{_BASIS}$|\bby {_BASIS}\b"
    rf"|\b{_BASIS} (%|percent|fraction|distribution|density|frequency|weighted|based)"
)


@dataclass(frozen=True)
class Record:
    """One measurement. Repeats share a name. `weighting` is None if the file does not say."""

    name: str
    curve: SizeCurve
    weighting: str | None
    row: Row
    stated_d50_um: float = nan


@dataclass(frozen=True)
class PsdLayout:
    format: str
    records: Sequence[Record]
    warnings: Sequence[str]
    size_basis: str = "sphere_diameter"


def numeric_run(cells: Sequence[str]) -> range:
    """The longest stretch of cells that look like numbers."""
    marks = "".join("n" if _NUMERIC.fullmatch(cell) else " " for cell in cells)
    return max((range(*run.span()) for run in re.finditer("n+", marks)), key=len, default=range(0))


def stated_um(numbers: NumberReader, cell: str) -> float:
    """A figure that only serves as a check, so that one that cannot be read is no fault."""
    found = readings(cell.partition("(")[0])
    return found.get(numbers.mark or ".", min(found.values(), default=nan))


def weighting_in(label: str) -> str | None:
    text = words(label)
    return next((name for name, pattern in _WEIGHT_WORDS.items() if re.search(pattern, text)), None)


def weighting_in_titles(table: Table, header: Row) -> str | None:
    """From a title such as `Number distribution`. `Batch number 7` says nothing."""
    titles = (_WEIGHTING_TITLE.search(words(title)) for title in table.titles(header))
    named = {weighting_in(found[0]) for found in titles if found}
    return named.pop() if len(named) == 1 else None


def check_amounts(table: Table, amounts: Floats, row: Row, column: int | None = None) -> None:
    remedy = "Remove this measurement, or export the file again"
    if amounts.min() < 0 or amounts.max() > LARGEST:
        raise table.error("a share is negative or impossibly large", remedy, row, column)
    if not amounts.any():
        raise table.error("every share is zero", remedy, row, column)


def looks_cumulative(shares: Floats) -> bool:
    """Whether percentages or fractions run one way only, and add up to far more than the whole."""
    steps, whole = np.diff(shares), _whole(shares)
    one_way = steps.min() >= 0 or steps.max() <= 0
    return bool(one_way and shares.max() <= 1.01 * whole and shares.sum() > 1.25 * whole)


def cumulative_curve(
    table: Table, sizes_um: Floats, shares: Floats, row: Row, oversize: bool = False
) -> SizeCurve:
    """From cumulative percentages or fractions, at ascending sizes."""
    check_amounts(table, shares, row)
    undersize = shares / _whole(shares)
    undersize = 1 - undersize if oversize else undersize
    if shares.max() > 101:
        raise table.error("a cumulative share is above 100 %", "Give it in percent", row)
    if (falls := np.flatnonzero(np.diff(undersize) < -1e-4)).size:
        cause = f"the cumulative share turns back at {sizes_um[falls[0] + 1]:g} µm"
        raise table.error(cause, "Check that value, and whether it is undersize or oversize", row)
    undersize = np.maximum.accumulate(undersize.clip(0, 1))
    if undersize[0] == undersize[-1]:
        raise table.error("no share lies between its sizes", "Export all the classes", row)
    if undersize[-1] >= 1 - NEGLIGIBLE_SHARE:
        undersize /= undersize[-1]
    return SizeCurve(np.where(sizes_um > 0, sizes_um, sizes_um[1] / 4), undersize)


def _whole(shares: Floats) -> float:
    return 1.0 if shares.max() <= 1.01 else 100.0


def unless_whole(table: Table, percents: Floats, row: Row, column: int | None = None) -> list[str]:
    """A warning if percentages or fractions per class do not add up."""
    total = percents.sum()
    whole = 1 if total < 10 else 100
    # A missing 2 % can move d90 by 5 %, so only whole percents get that much room for rounding.
    scaled = percents * 100 / whole
    if abs(total / whole - 1) <= (
        0.02 if np.allclose(scaled, scaled.round()) else NEGLIGIBLE_SHARE
    ):
        return []
    text = (
        f"the shares add up to {total:.4g} and were scaled to 100 %. If the table is incomplete, "
        "its percentiles are wrong: export all the classes."
    )
    return [table.warning(text, row, column)]
