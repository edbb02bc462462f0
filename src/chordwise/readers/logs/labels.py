"""What the headers of a process log mean."""

import re
from collections.abc import Sequence

from chordwise.readers.tables.scan_times import TIME_LABEL
from chordwise.readers.tables.table import folded, words

# A pattern for the unit, and the scale and the offset that convert it.
TEMPERATURE_UNITS = {
    r"\b(c|degc|oc|celsius)\b": (1.0, 0.0),
    r"\b(k|kelvin)\b": (1.0, -273.15),
    r"\b(f|degf|fahrenheit)\b": (5 / 9, -160 / 9),
}
CONCENTRATION_UNITS = {
    r"\b(g (per )?kg|mg (per )?g)\b": (1.0, 0.0),
    r"\bg (per )?100 g\b": (10.0, 0.0),
    r"\b(g (per )?g|kg (per )?kg)\b": (1000.0, 0.0),
}
_NAMED = re.compile(r"temp(?!o)|\bt(r|j|i|e|set|int|ext)?\b")
_IN_DEGREES = re.compile(r"[°º] ?[cf]\b|\bdeg ?[cf]\b|celsius|kelvin|[(\[ ][ck][)\]]?$")
_DERIVED = re.compile(r"/ ?(s|min|h)\b|\bt\w* ?- ?t[a-z]\b|\b(delta|diff\w*|rate|ramp|dt)\b|δ")
# From the least likely to be the slurry's to the most. The first that matches counts. A
# thermostat calls its own bath internal and the probe in the vessel external.
_RANKS = (
    (-2, r"\b(t?set\w*|sp|soll\w*|target|program\w*)\b"),
    (-1, r"\b(jacket\w*|tj|mantel\w*|bath|bad|oil|cool\w*|ambient|room|condenser|[io]\w*let)\b"),
    (3, r"\b(rea[ck]tor\w*|tr|vessel|slurry|crystalli[sz]er|process|product|sample|contents?)\b"),
    (2, r"\b(ext|text|extern\w*|te|probe|pt 100|pv)\b"),
    (1, r"\b(int|tint|intern\w*|ti|inside|innen\w*)\b"),
)


def is_temperature(label: str) -> bool:
    plain = folded(label)
    if _DERIVED.search(plain):
        return False
    if _IN_DEGREES.search(plain):
        return True
    # A lone t is the time, unless it is a capital and has no unit of time.
    is_time_too = TIME_LABEL.search(words(label)) and not re.fullmatch(
        r"T([ _]?\d|[ _]\w{4,})?", label
    )
    return bool(_NAMED.search(words(label))) and not is_time_too


def is_time(label: str) -> bool:
    named = TIME_LABEL.search(words(label)) or re.search(r"datum|uhrzeit|clock", words(label))
    return bool(named) and not is_temperature(label)


def is_concentration(label: str) -> bool:
    return bool(re.search(r"\bconc(entration)?\b", words(label)))


def slurry_rank(label: str) -> int:
    """How likely a temperature is to be the slurry's. Below 0, it is known not to be."""
    spaced = words(re.sub(r"(?<=[a-z])(?=[A-Z])", " ", label))
    return next((rank for rank, pattern in _RANKS if re.search(pattern, spaced)), 0)


def conversions(label: str, units: dict[str, tuple[float, float]]) -> list[tuple[float, float]]:
    plain = words(label.replace("º", " "))
    return [pair for unit, pair in units.items() if re.search(unit, plain)]


def columns_named(name: str, labels: Sequence[str]) -> list[int]:
    """Those with this header, or failing that with this header before its unit."""
    wanted, plain = words(name), [words(label) for label in labels]
    exact = [i for i, label in enumerate(plain) if label == wanted]
    bare = [i for i, label in enumerate(labels) if words(re.split(r"[(\[]", label)[0]) == wanted]
    return exact or bare or [i for i, label in enumerate(plain) if label.startswith(f"{wanted} ")]
