"""What a file says about a measurement besides its classes: name, weighting and percentiles."""

import re
from collections.abc import Iterator, Sequence
from itertools import takewhile
from typing import NamedTuple

from chordwise.readers.sizes.blocks import Block, Series
from chordwise.readers.sizes.labels import (
    is_repeat,
    percentile_in,
    weighting_in,
    weighting_in_titles,
)
from chordwise.readers.tables.channels import unit_in
from chordwise.readers.tables.numbers import readings
from chordwise.readers.tables.vocabulary import english_words

# In order of preference. The last head a Mastersizer graph, whose names end in a date and time.
NAME_KEYS = (
    "sample ?name|(name|number) sample",
    "sample ?id|id sample",
    "(data |record |result file )?name",
    "samples?|id|record",
    "frequency( compatible)?|undersize",
)
_NAME_STAMP = re.compile(r"-\d{1,4}[-./]\d\d?[-./]\d{1,4} \d\d?:\d\d.*")
_BASIS_KEYS = ("result (transform type|units)|distribution( base)?|base distribution",)


class Stated(NamedTuple):
    """A percentile. Without a unit of its own, it is in µm or in that of the classes."""

    percent: int
    weighting: str | None
    size: float
    unit_um: float | None


def titles(block: Block) -> list[str]:
    """The worksheet's name, and the words around the classes that are no record's own."""
    cells = (cell for row in block.around for cell in row[: block.axis.column + 1])
    return [*filter(None, [block.table.worksheet, block.axis.label, *cells])]


def own_fact(block: Block, series: Series, patterns: Sequence[str]) -> str | None:
    """None without such a key. The only value in a key's row holds for every column."""
    for pattern in patterns:
        for key, cell in series.facts.items():
            if re.fullmatch(pattern, english_words(key)):
                row = next((row for row in block.around if key in row), [])
                values = [other for other in row if other and other != key]
                is_shared = len(values) == 1 and block.axis.role and block.axis.header
                return values[0] if is_shared else cell
    return None


def names(block: Block, chosen: Sequence[Series]) -> list[str]:
    """Equal names make records repeats, so they are equal only if the file says so."""
    keyed = [_NAME_STAMP.sub("", own_fact(block, one, NAME_KEYS) or "") for one in chosen]
    if len(chosen) == 1 or len(set(keyed)) > 1 or (keyed[0] and not block.axis.role):
        return keyed
    if all(is_repeat(one.label) for one in chosen) or (keyed[0] and not chosen[0].label):
        return keyed
    firsts = [next(filter(None, one.facts.values()), "") for one in chosen]
    found = [one.label for one in chosen] if block.axis.role and block.axis.header else firsts
    if len(set(found)) == len(found) or (block.axis.role and all(found)):
        return found
    places = (block.table.place(None, one.column).split(", ")[-1] for one in chosen)
    return [f"{name} ({place})".strip() for name, place in zip(found, places, strict=True)]


def stated_weighting(block: Block, series: Series) -> str | None:
    """For a column that names none: `Cumulative %` beside `Number %` is by number too."""
    if basis := weighting_in(own_fact(block, series, _BASIS_KEYS) or ""):
        return basis
    beside = {weighting_in(one.label) for one in block.series[:20] if block.axis.role} - {None}
    return beside.pop() if len(beside) == 1 else weighting_in_titles(titles(block))


def percentiles(block: Block, series: Series, is_alone: bool) -> list[Stated]:
    """Those in the record's own column, or, for the file's only record, anywhere around it."""
    found: dict[tuple[int, str | None], Stated] = {}
    for label, cell in _pairs(block) if is_alone else series.facts.items():
        number = re.match(r"[\d.,]*\d([eE][-+]?\d+)?", cell)
        if number and (kind := percentile_in(label)) and (values := readings(number[0])):
            size = values.get(block.numbers.mark or ".", min(values.values()))
            unit_um = unit_in(cell[number.end() :]) or unit_in(label)
            found.setdefault(kind, Stated(*kind, size, unit_um))
    return [stated for stated in found.values() if stated.size > 0]


def _pairs(block: Block) -> Iterator[tuple[str, str]]:
    """Each label with the cells that can be its value: after `=`, to its right, or beneath it."""
    grid, in_percentiles = [row.cells() for row in block.table.head], False
    for row, following in zip(grid, [*grid[1:], []], strict=True):
        filled = [cell for cell in row if cell]
        if any(cell[-1].isalpha() for cell in filled):
            in_percentiles = english_words(filled[0]) in ("% tile", "percentile")
        elif in_percentiles and len(filled) == 2:
            yield f"d{filled[0]}", filled[1]
        for column, cell in enumerate(row):
            label, _, value = cell.rpartition("=")
            yield label, value.strip()
            if cell[:1].isalpha() and percentile_in(cell):
                right = [*takewhile(lambda other: not other[:1].isalpha(), row[column + 1 :])]
                values = right if any(right) else following[column : column + 1]
                yield from ((cell, value) for value in values)
