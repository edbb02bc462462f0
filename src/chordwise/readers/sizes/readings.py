"""The ways to read a column of numbers beside sizes, and the curve that each way gives."""

from typing import NamedTuple

import numpy as np

from chordwise.core.arrays import Floats
from chordwise.readers.sizes.blocks import Block, Series
from chordwise.readers.sizes.size_curve import NEGLIGIBLE_SHARE, SizeCurve
from chordwise.readers.tables.channels import UNITS_UM, extended_edges

FORMS = {
    "in_class": "the share in each class",
    "undersize": "the share below each size",
    "oversize": "the share above each size",
    "per_log_size": "a density over log size",
    "per_size": "a density over size",
}
CUMULATIVE = ("undersize", "oversize")
_CORRECT = "Correct the cell, or export the file again"


class Reading(NamedTuple):
    """`anchor` is what a lone size is to its class. It is empty where that does not matter."""

    form: str
    anchor: str
    unit: str

    def __str__(self) -> str:
        sizes = self.anchor.replace("_", " ") or "sizes"
        return f"{FORMS[self.form]}, with {sizes} in {self.unit}"


def whole_of(values: Floats) -> float:
    """Whether cumulative shares are fractions or percentages."""
    return 1.0 if values.max() <= 1.01 else 100.0


def classes(block: Block, series: Series, reading: Reading) -> tuple[Floats, Floats]:
    """The edges in the file's unit, and the amount between each two. The last edge can be inf."""
    sizes, values, edges = block.sizes, series.values, block.edges
    if edges is None:
        if reading.anchor == "lower_edges" and np.isnan(values[-1]):
            edges, values = sizes, values[:-1]
        elif reading.anchor == "upper_edges" and (np.isnan(values[0]) or sizes[0] == 0):
            edges, values = sizes, values[1:]
        else:
            finite = sizes[np.isfinite(sizes)]
            edges = np.append(extended_edges(finite, reading.anchor).um, sizes[len(finite) :])
    values = np.nan_to_num(values)
    if reading.form in ("per_log_size", "per_size"):
        bounded = np.clip(edges, edges[1] / 4 * (reading.form != "per_size"), 2 * edges[-2])
        bounded[-1] = edges[-1] if np.isfinite(edges[-1]) else bounded[-1]
        values = values * np.diff(bounded if reading.form == "per_size" else np.log10(bounded))
    return edges, values


def curve_of(block: Block, series: Series, reading: Reading, is_sieved: bool) -> SizeCurve:
    """Raises if the numbers cannot be read in this way."""
    table, values, column = block.table, series.values, series.column
    if series.damage:
        raise series.damage
    if (negative := np.flatnonzero(values < -1e-6)).size:
        raise table.error("the share is negative", _CORRECT, block.rows[negative[0]], column)
    if not (values > 0).any():
        raise table.error("every share is zero", "Remove this measurement", None, column)
    if reading.form in CUMULATIVE:
        sizes, undersize = _cumulative(block, series, reading.form == "oversize")
    else:
        sizes, amounts = classes(block, series, reading)
        blank, filled = np.isnan(values), np.flatnonzero(~np.isnan(values))
        # People leave out the zeros at either end.
        if blank[filled[0] : filled[-1]].any() or (blank.sum() > 1 and shortfall(amounts) > 0):
            row = block.rows[1 + blank[1:].argmax()]
            raise table.error(
                "a number is missing, or the list is cut short", _CORRECT, row, column
            )
        undersize = np.append(0, amounts.clip(0).cumsum())
        undersize /= undersize[-1] or 1
        if is_sieved and reading.anchor == "lower_edges" and len(amounts) == len(block.sizes):
            sizes = np.append(sizes[:-1], np.inf)
            if "%" in series.label and sizes[0] > 0 and 10 < amounts.sum() < 99.5:
                undersize = 1 - (1 - undersize) * amounts.sum() / 100  # the rest went through
    # What lies in the pan or on the coarsest sieve has no known size.
    known = np.isfinite(sizes) & ((sizes > 0) | (not is_sieved))
    sizes_um, undersize = sizes[known] * UNITS_UM[reading.unit], undersize[known]
    if len(sizes_um) < 2 or undersize[0] == undersize[-1]:
        raise table.error("no share lies between its sizes", "Export all the classes", None, column)
    # A log scale has no zero. A quarter keeps the class's centre at half of its upper edge.
    return SizeCurve(np.where(sizes_um > 0, sizes_um, sizes_um[1] / 4), undersize)


def shortfall(amounts: Floats) -> float:
    """How far shares miss 1 or 100, as a fraction of that, beyond what rounding explains."""
    whole = 1 if amounts.sum() < 10 else 100
    # A missing 2 % can move d90 by 5 %, so only whole percents get that much room.
    percents = amounts * 100 / whole
    is_rounded = np.abs(percents - percents.round()).max() < 1e-6
    return abs(amounts.sum() / whole - 1) - (0.02 if is_rounded else NEGLIGIBLE_SHARE)


def _cumulative(block: Block, series: Series, is_oversize: bool) -> tuple[Floats, Floats]:
    sizes, filled, edges = block.sizes, ~np.isnan(series.values), block.edges
    if edges is None and block.role == "midpoints":
        edges = extended_edges(sizes, "midpoints").um
    if edges is not None:  # a running total includes its own class
        sizes = edges[:-1] if is_oversize else edges[1:]
    sizes, shares = sizes[filled], series.values[filled] / whole_of(series.values[filled])
    undersize, error = 1 - shares if is_oversize else shares, block.table.error
    if shares.max() > 1.01:
        raise error("a cumulative share is above 100 %", "Give it in percent", None, series.column)
    if (falls := np.flatnonzero(np.diff(undersize) < -1e-4)).size:
        cause = f"the cumulative share turns back at the size {sizes[falls[0] + 1]:g}"
        remedy = "Check that value. If the label is wrong, set reading.reference_shares"
        raise error(cause, remedy, None, series.column)
    undersize = np.maximum.accumulate(undersize.clip(0, 1))
    if undersize[-1] >= 1 - NEGLIGIBLE_SHARE:
        undersize /= undersize[-1]
    if edges is not None and is_oversize and filled[-1]:
        return np.append(sizes, edges[-1]), np.append(undersize, 1)
    if edges is not None and not is_oversize and filled[0]:
        return np.append(edges[0], sizes), np.append(0, undersize)
    return sizes, undersize
