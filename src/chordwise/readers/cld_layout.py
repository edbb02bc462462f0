"""What every layout of a CLD comes down to, and the checks that they share."""

import re
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass

import numpy as np

from chordwise.arrays import Floats
from chordwise.readers.channels import Channels, Role, micrometres_per_unit, size_texts
from chordwise.readers.numbers import NumberReader
from chordwise.readers.scan_times import ScanTimes
from chordwise.readers.table import CELL_BREAK, Row, Table, quoted, words

SUMMARY = re.compile(r"\b(totals?|sum|summe|mean|average|avg|median|std|stdev|sd)\b")
_MAX_COUNT = 1e30
_CHORD_WORDS = re.compile(r"\b(chords?|cld|fbrm)\b")
_COUNT_WORDS = re.compile(r"\b(counts?|scans?)\b")
_OTHER_MEASUREMENT = re.compile(
    r"\b(vol|volume|mass|diameter|passing|pass|undersize|oversize|retained|sieve|feret|intensity"
    r"|angle|obscuration|q|chan|width|circularity|dv|tile)\b"
)


@dataclass(frozen=True)
class CldLayout:
    """Counts (scan, channel) as the file has them, with the labels that can name a weighting."""

    format: str
    counts: Floats
    channels: Channels
    times: ScanTimes
    labels: Sequence[str]
    warnings: Sequence[str]
    states_weighting: bool = False


def is_other_measurement(labels: Iterable[str], titles: Iterable[str]) -> bool:
    """Whether a header belongs to a size distribution, a particle table or the like."""
    header, above = words(" ".join(labels)), words(" ".join(titles))
    if _CHORD_WORDS.search(header):
        return False
    if _OTHER_MEASUREMENT.search(header):
        return True
    # One such word in a title, as in "reactor volume", shows nothing.
    confirmed = _COUNT_WORDS.search(header) or _CHORD_WORDS.search(above)
    return len(set(_OTHER_MEASUREMENT.findall(above))) > 1 and not confirmed


def unused_columns(table: Table, labels: Sequence[str]) -> list[str]:
    more = f" and {len(labels) - 5} more" if len(labels) > 5 else ""
    listed = ", ".join(quoted(label) if label else "one without a name" for label in labels[:5])
    return [table.warning(f"columns not used: {listed}{more}.")] if labels else []


def unconfirmed(table: Table, labels: Iterable[str]) -> list[str]:
    """A warning if nothing but its shape makes this table a CLD."""
    text = words(" ".join(labels))
    if _CHORD_WORDS.search(text) or _COUNT_WORDS.search(text):
        return []
    return [table.warning("no label says what the numbers are. They were read as chord counts.")]


def titles(table: Table, header: Row) -> list[str]:
    """The worksheet's name and the rows above the header."""
    above = (" ".join(row.cells()) for row in table.head if row.number < header.number)
    return [*filter(None, [table.worksheet]), *above]


def cells_of(rows: Iterable[Row], start: int = 0) -> Iterable[str]:
    """Evidence for the decimal mark, from the rows that have a mark at all."""
    marked = (row for row in rows if "." in row.text or "," in row.text)
    return (cell for row in marked for cell in row.text.split(CELL_BREAK)[start:])


def read_sizes(
    numbers: NumberReader, role: Role, label: str, cells: Sequence[tuple[str, Row, int]]
) -> dict[Role, Floats]:
    """Sizes in µm from cells and their places. Ranges such as `10-20` give two sets of edges."""
    width = len(size_texts(cells[0][0]))
    values = []
    for cell, row, column in cells:
        texts = size_texts(cell)
        if not texts or len(texts) != width:
            cause = f"{quoted(cell)} is not a channel size" if cell else "a channel size is missing"
            raise numbers.table.error(cause, "Correct it, or export the file again", row, column)
        values.append([numbers.number(text, row, column) for text in texts])
    sizes_um = np.array(values).T.clip(-_MAX_COUNT, _MAX_COUNT) * micrometres_per_unit(label)
    return (
        {"lower_edges": sizes_um[0], "upper_edges": sizes_um[1]}
        if width == 2
        else {role: sizes_um[0]}
    )


def check_counts(
    table: Table, counts: Floats, locate: Callable[[int, int], tuple[Row, int]]
) -> None:
    """`locate` gives the row and column of counts[i, j]."""
    wrong = (counts < 0) | (counts > _MAX_COUNT)
    if wrong.any():
        i, j = divmod(int(wrong.argmax()), counts.shape[1])
        fault = "negative" if counts[i, j] < 0 else "impossibly large"
        remedy = "Export the counts as measured, with no background subtracted"
        raise table.error(f"the count {counts[i, j]:g} is {fault}", remedy, *locate(i, j))


def left_out(table: Table, rows: Sequence[Row], why: str) -> list[str]:
    if not rows:
        return []
    more = f", and so are {len(rows) - 1} more like it" if len(rows) > 1 else ""
    return [table.warning(f"this row {why} and is left out{more}.", rows[0])]
