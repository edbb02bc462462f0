"""What the labels of a size distribution say. They are evidence, and decide nothing alone."""

import re
from functools import lru_cache
from typing import NamedTuple

from chordwise.readers.tables.channels import Role, size_role
from chordwise.readers.tables.leftovers import SUMMARY
from chordwise.readers.tables.vocabulary import english, english_words

_SIZE_SYNONYMS = re.compile(
    r"\b((particle|grain|sieve)? ?size ?(classes)?|diameters?|diam|dia|dp?|particles?|grain"
    r"|sieves?|aperture|opening|widths?|equivalent|ce|sphere)\b"
)
_SYMBOLS = {"xo": "upper", "x 0": "upper", "xu": "lower", "xm": "mid"}
_NO_AMOUNT = re.compile(
    r"\b(s d|sd|std|stdev|error|err|cv|rsd|tile|percentile|width|tare"
    r"|scatter|intensity|angle|phi|mesh|aspect|circularity|convexity|solidity|elongation)\b"
    r"|^((ch|channel|bin|class|sieve|index|no|nr|#|id|row|unnamed 0) ?)+( number)?$"
)
# The first that is found holds. Some words leave several forms open.
_FORMS = {
    r"\b(over ?size|coarser|above|over|larger)\b|^(?!.*pass)[^<]*>|1 ?- ?q ?[0-3]"
    r"|^(?=.*cumulative).*retained": ("oversize",),
    r"\b(under ?size|finer|below|under|smaller|pass|passing)\b|<": ("undersize",),
    "cumulative": ("undersize", "oversize"),
    "retained": ("in_class", "oversize"),
    r"\b(d ?)?(lg|log|ln) ?[dx]?\b|q ?[0-3] ?\*": ("per_log_size",),
    r"\b[num]m ?[-\u2212]1|(\b1|%) ?/ ?[num]m\b|\bper [num]m\b|\bd[vn] ?/ ?d[dx]\b": ("per_size",),
    r"density|\bpdf\b": ("in_class", "per_log_size", "per_size"),
    r"\b(diff|chan|counts?|k?g|grams?|p ?[0-3])\b": ("in_class",),
}
_WEIGHTINGS = {
    "volume": r"\b(volume|volumedensity|mass|weight|wt|dv|k?g|(d?q|p) 3)\b|% v\b",
    "number": r"\b(number|num|counts?|dn|(d?q|p) 0)\b|% n\b",
    "surface": r"\b(surface|area|(d?q|p) 2)\b",
    "length": r"^length$|\b(d?q|p) 1\b",
}
_BASIS = "(volume|mass|weight|number)"
_WEIGHTING_TITLE = re.compile(
    rf"^{_BASIS}$|\bby {_BASIS}\b|% {_BASIS}$"
    rf"|\b{_BASIS} (%|fraction|distribution|density|frequency|weighted|based)"
)
_PERCENTILE = re.compile(
    r"(?:[dx] ?(?P<by>[xvn]?) ?(?P<at>[159]0|0 [159])(?: (?P<order>[03]))?"
    r"|(?:diameter |size )?median(?: size| diameter)?"
    r"|x \w+ \w+ q (?P<q>[03]) (?P<q_at>[159]0)(?: 0+)? %)(?: [num]m)?"
)
_MEASURE_WORDS = re.compile(
    r"\b(rep|repeat|replicate|run|measurement|volume|mass|weight|number|counts?|by|in|diff|g"
    r"|cumulative|passing|undersize|oversize|retained|fraction|frequency|density|[pq])\b|[%#]"
)


class Meaning(NamedTuple):
    """Columns that agree in this are records of one kind."""

    forms: tuple[str, ...]
    weighting: str | None
    is_share: bool
    is_summary: bool


def meaning_of(label: str) -> Meaning | None:
    """None for a column that holds no amounts."""
    text = english_words(label)
    is_tare = "sieve" in text and ("+" in label or not re.search("retained|pass|%| on ", text))
    if _NO_AMOUNT.search(text) or class_role(label) or is_tare:
        return None
    forms = next((forms for mark, forms in _FORMS.items() if re.search(mark, english(label))), ())
    is_share = bool(re.search(r"%|\b(fraction|share)\b", text))
    return Meaning(forms, weighting_in(label), is_share, bool(SUMMARY.search(text)))


@lru_cache(maxsize=4096)
def class_role(label: str) -> Role | None:
    """As `size_role`, with the words that particle sizers and sieves use."""
    text = english_words(label)
    if re.fullmatch(r"(bin|class|channel) width\b.*|sieve (no|nr|number|#)", text):
        return None
    text = re.sub(r"^result \w+ user sizes", "edges", text)
    text = re.sub(r"^x([oum]| 0)\b", lambda found: _SYMBOLS[found[0]], text)
    return None if re.search("[<>]", label) else size_role(_SIZE_SYNONYMS.sub(" size ", text))


def weighting_in(label: str) -> str | None:
    text = english_words(label)
    return next((name for name, pattern in _WEIGHTINGS.items() if re.search(pattern, text)), None)


def weighting_in_titles(titles: list[str]) -> str | None:
    """From a title such as `Number distribution`. `Batch number 7` says nothing."""
    found = (_WEIGHTING_TITLE.search(english_words(title)) for title in titles)
    named = {weighting_in(match[0]) for match in found if match}
    return named.pop() if len(named) == 1 else None


@lru_cache(maxsize=4096)
def percentile_in(label: str) -> tuple[int, str | None] | None:
    """The percentage and the weighting of a label such as `Dv(50)`."""
    if not (found := _PERCENTILE.fullmatch(english_words(label))):
        return None
    digit = (found["at"] or found["q_at"] or "5").strip("0 ")
    by = found["order"] or found["q"] or found["by"]
    return 10 * int(digit), {"v": "volume", "3": "volume", "n": "number", "0": "number"}.get(by)


def is_repeat(label: str) -> bool:
    """`Volume % run 2` is a repeat; `lot 2` and `2` may be other materials."""
    rest, found = _MEASURE_WORDS.subn("", english_words(label))
    return bool(found and re.fullmatch(r" *\d{0,2} *\d? *", rest))
