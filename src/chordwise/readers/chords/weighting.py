"""Which power of the chord length a file's counts were multiplied by."""

import re
from collections.abc import Iterable

from chordwise.readers.settings import Weighting
from chordwise.readers.tables.table import Table, quoted, words

POWERS = {"1/length": -1, "none": 0, "length": 1, "square": 2, "cube": 3}
_WEIGHT = "(?:weight(?:ed|ing|s)?|wtd?|wgt)"
_KINDS = {
    "none": "no|not|non|none|un|number",
    "1/length": "(?:1|inverse|inv) (?:length|lth|len)",
    "square": "(?:length )?(?:squared?|sqr?|2)|area",
    "cube": "(?:length )?(?:cubed?|cubic|cub|3)|volume|vol",
    "length": "length|lth|len|linear",
}
_LABEL = re.compile(
    "|".join(
        rf"\b((?:{kind}) ?{_WEIGHT}|(?:weighting|weighted by|weighted) (?:{kind}))\b"
        for kind in _KINDS.values()
    )
)
_ABBREVIATION = re.compile(r"\b(?:(nw)|(?!)()|(sw|sqw)|(cw)|(lw))$")
STATISTIC = re.compile(r"\b(mean|median|mode|average|avg|std|stdev|sd|[cd] [159]0)\b")
_REMEDY = "Set reading.chord_weighting to none, length, square or cube"


def weighting_of(label: str) -> str | None:
    """The key of POWERS that a label names."""
    text = words(label)
    found = _LABEL.search(text)
    if not found and re.search(r"\b(counts?|cld|channeldata)\b", text):
        found = _ABBREVIATION.search(text)
    return list(_KINDS)[found.lastindex - 1] if found and found.lastindex else None


def find_weighting(
    table: Table, labels: Iterable[str], setting: Weighting, must_be_stated: bool
) -> tuple[str, list[str]]:
    """The weighting that the labels or the setting give, and warnings about it."""
    # "Mean, square weighted" describes a statistic beside the distribution.
    labels = [label for label in labels if not STATISTIC.search(words(label))]
    stated = sorted({kind for label in labels if (kind := weighting_of(label))})
    if setting != "auto":
        overruled = f"reading.chord_weighting ({setting}) overrules the file's label."
        return setting, [table.warning(overruled)] if stated and stated != [setting] else []
    if len(stated) > 1:
        raise table.error(f"its labels name several weightings ({', '.join(stated)})", _REMEDY)
    if stated:
        return stated[0], []
    for label in labels:
        if re.search(r"weighted|weighting|gewichte?t|gewichtung|pondér", words(label)):
            raise table.error(f"the weighting in {quoted(label)} is not known", _REMEDY)
    if must_be_stated:
        raise table.error("no label such as 'No Weight' says how the counts are weighted", _REMEDY)
    return "none", []
