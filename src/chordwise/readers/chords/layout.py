"""What every layout of a CLD comes down to, and the checks that they share."""

import re
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass

from chordwise.core.arrays import Floats
from chordwise.readers.tables.channels import Channels
from chordwise.readers.tables.numbers import LARGEST
from chordwise.readers.tables.scan_times import ScanTimes
from chordwise.readers.tables.table import Row, Table, words
from chordwise.readers.tables.vocabulary import english_words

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


def unconfirmed(table: Table, labels: Iterable[str]) -> list[str]:
    """A warning if nothing but its shape makes this table a CLD."""
    text = " ".join(map(english_words, labels))
    if _CHORD_WORDS.search(text) or _COUNT_WORDS.search(text):
        return []
    text = (
        "no label says what the numbers are. They were read as chord counts. If they are amounts "
        "of particles, use the sheet's column reference, or inspect --kind psd."
    )
    return [table.warning(text)]


def check_counts(
    table: Table, counts: Floats, locate: Callable[[int, int], tuple[Row, int]]
) -> None:
    """`locate` gives the row and column of counts[i, j]."""
    wrong = (counts < 0) | (counts > LARGEST)
    if wrong.any():
        i, j = divmod(int(wrong.argmax()), counts.shape[1])
        fault = "negative" if counts[i, j] < 0 else "impossibly large"
        remedy = "Export the counts as measured, with no background subtracted"
        raise table.error(f"the count {counts[i, j]:g} is {fault}", remedy, *locate(i, j))
