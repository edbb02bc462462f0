"""Each warning's fixed code, its severity and what to do, from warning_codes.tsv.

That table knows a warning by its opening `words`, or by words anywhere in it if they start with *.
Where several fit, opening words win, and then the longest. Its rows go from the gravest down.
An `advice` of * stands for the warning's own last sentence, where the remedy depends on the case.
"""

import csv
import re
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cache
from pathlib import Path

ROUTINE, CHECK, DO_NOT_USE = SEVERITIES = ("routine", "check", "do not use")


@dataclass(frozen=True)
class Finding:
    code: str
    severity: str
    reason: str  # in a few words
    advice: str


def classify(message: str) -> Finding:
    """A warning that the table lacks is never taken for routine."""
    fitting = [
        (not words.startswith("*"), len(words), words, row)
        for row in catalogue()
        for words in row["words"].split("|")
        if (words[1:] in message if words.startswith("*") else message.startswith(words))
    ]
    if not fitting:
        return Finding("other", CHECK, _first(message, r"\. "), "Read the warning in full.")
    opens, *_, row = max(fitting, key=lambda found: found[:2])
    reason = _first(message, r"[.:] " if opens else r"\. ")
    advice = message.rpartition(". ")[2] if row["advice"] == "*" else row["advice"]
    return Finding(row["code"], row["severity"], reason, advice)


def gravest_first(findings: list[Finding]) -> list[Finding]:
    places = {row["code"]: place for place, row in enumerate(catalogue())}
    return sorted(
        findings, key=lambda f: (-SEVERITIES.index(f.severity), places.get(f.code, len(places)))
    )


def in_order_of_gravity(messages: Iterable[str]) -> list[str]:
    return sorted(messages, key=lambda message: -SEVERITIES.index(classify(message).severity))


@cache
def catalogue() -> list[dict[str, str]]:
    with Path(__file__).with_suffix(".tsv").open(encoding="utf-8", newline="") as file:
        return list(csv.DictReader(file, delimiter="\t"))


def _first(message: str, ending: str) -> str:
    return re.split(ending, message)[0].rstrip(".") + "."
