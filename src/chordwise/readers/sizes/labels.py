"""What the column names of a size distribution say."""

import re
from typing import Literal

from chordwise.readers.tables.channels import Role, size_role
from chordwise.readers.tables.table import folded, words

Form = Literal["undersize", "oversize", "retained", "per_class", "per_log_size", "per_size"]

_SIZE_SYNONYMS = re.compile(
    r"\b(size ?classes|diameters?|diam|dia|dp?|particles?|grain|sieves?|aperture|opening|widths?"
    r"|equivalent|ce|sphere)\b"
)
_SYMBOLS = {"xo": "upper", "x 0": "upper", "xu": "lower", "xm": "mid"}
_SIEVE = re.compile(r"\b(sieves?|aperture|opening)\b")
_NO_AMOUNT = re.compile(
    r"\b(s d|sd|std|stdev|error|err|cv|rsd|tile|percentile|width"
    r"|scatter|intensity|angle|phi|mesh|aspect|circularity|convexity|solidity|elongation)\b"
    r"|^((ch|channel|bin|class|index|no|nr|#|id|row|unnamed 0) ?)+( number)?$"
)
_CUMULATIVE = r"\b(cum|cumul|cumulative|cumulated|cdf)\b"
_FORMS: dict[Form, str] = {
    "oversize": rf"\b(over ?size|coarser|above|over|larger)\b|^(?!.*pass)[^<]*>"
    rf"|^(?=.*{_CUMULATIVE}).*\bretained\b",
    "undersize": rf"\b(under ?size|finer|below|under|smaller|pass|passing)\b|<|{_CUMULATIVE}",
    "retained": r"\bretained\b",
    "per_log_size": r"\b(d ?)?(lg|log|ln) ?[dx]?\b|q ?[0-3] ?\*",
    "per_size": r"\b[num]m ?[-\u2212]1|(\b1|%) ?/ ?[num]m\b|\bper [num]m\b"
    r"|\bd[vn] ?/ ?d[dx]\b|\bpdf\b",
}
_SHARE = re.compile(r"%|\b(percent|percentage|pct|fraction|share)\b")
_REPEAT_WORDS = re.compile(
    r"\b(rep|repeat|replicate|run|measurement|vol|volume|mass|weight|number|counts?|by|in|diff|cum"
    r"|cumulative|passing|undersize|oversize|retained|percent|pct|fraction|frequency|density|q|\d+)\b|[%#]"
)


def class_role(label: str) -> Role | None:
    """As `size_role`, with the words that particle sizers and sieves use."""
    text = words(label[:200])
    if re.fullmatch(r"(bin|class|channel) width\b.*", text):
        return None
    text = re.sub(r"^x([oum]| 0)\b", lambda found: _SYMBOLS[found[0]], text)
    return size_role(_SIZE_SYNONYMS.sub("size", text))


def size_basis_of(label: str) -> str:
    text = words(label)
    if _SIEVE.search(text) or re.search(r"\bwidths?\b", text):
        return "width"
    return "length" if re.search(r"\blengths?\b", text) else "sphere_diameter"


def is_sieve(label: str) -> bool:
    return bool(_SIEVE.search(words(label)))


def form_of(label: str) -> Form | None:
    """How a column gives its amounts. None for one that holds something else."""
    if _NO_AMOUNT.search(words(label[:200])) or class_role(label):
        return None
    text = folded(label[:200])
    return next((form for form, pattern in _FORMS.items() if re.search(pattern, text)), "per_class")


def is_share(label: str) -> bool:
    return bool(_SHARE.search(words(label)))


def record_name(label: str) -> str:
    """No name for `Volume % run 2`, which is a repeat; `lot 2` may be another material."""
    return label if _REPEAT_WORDS.sub("", words(label)).strip() else ""
