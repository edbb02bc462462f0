"""Making Snakemake redo every job whose receipt no longer fits, whatever its options.

Each rule gets one more input, a marker that is newer than any output. Snakemake is told to ignore
its age (`ancient`) only for jobs whose receipts fit.
"""

import inspect
import json
import os
import uuid
from collections.abc import Callable, Iterable, Mapping
from functools import cache
from pathlib import Path
from typing import Any

from snakemake.io import ancient, local

from chordwise.campaign.digests import STATE, UNREADABLE, digest_of
from chordwise.campaign.receipts import Receipt, all_receipts, receipt_of, serial_of
from chordwise.core.atomic import write_text

MARKER = STATE / "now"
# Functions that take these follow from other things, and Snakemake does not compare them either.
_DERIVED_FROM = {"input", "output", "threads", "resources", "groupid"}
_COARSEST_CLOCK_S = 2  # of a file system: FAT's


class _Wildcards(dict[str, str]):
    """As Snakemake hands them to a rule's functions."""

    def __getattr__(self, name: str) -> str:
        return self[name]


class Freshness:
    """Watches over these Snakemake rules. Only the process that plans the run `decides`."""

    def __init__(self, rules: Iterable[Any], decides: bool) -> None:
        self._decides, self._marker_is_new = decides, False
        self._ingredients: dict[str, list[Any]] = {}
        self._recipes: dict[str, str] = {}
        if not MARKER.exists():
            self._renew_marker()
        for rule in rules:
            self._ingredients[rule.name] = [*rule.params, *rule.input]
            rule.set_params(recipe=self._recipe_of(rule))
            rule.set_input(now=self._marker_for(rule))

    def stale(self, wanted: Iterable[str], concerns: Callable[[str], bool]) -> set[str]:
        """Those outputs, wanted or made earlier, that no longer follow from the inputs."""
        receipts = all_receipts(Path())

        @cache
        def is_current(output: str) -> bool:
            receipt = receipts.get(output)
            if receipt is None or not self._fits(receipt):
                return False
            return all(is_current(name) for name in receipt.inputs if name != MARKER.as_posix())

        return {name for name in {*wanted, *receipts} if concerns(name) and not is_current(name)}

    def _fits(self, receipt: Receipt) -> bool:
        try:
            recipe = self._recipe(receipt.rule, receipt.wildcards)
        except (LookupError, AttributeError, TypeError):
            return False  # the sheet no longer has the sample or the column that this job used
        return recipe == receipt.recipe != UNREADABLE and all(
            serial_of(Path(), name) == serial for name, serial in receipt.inputs.items()
        )

    def _recipe(self, rule: str, wildcards: Mapping[str, str]) -> str:
        job = json.dumps([rule, wildcards], sort_keys=True)
        if job not in self._recipes:
            given = _Wildcards(wildcards)
            values = [_evaluated(item, given) for item in self._ingredients[rule]]
            text = json.dumps(values, sort_keys=True, default=str)
            # A source that could not be hashed may be anything by the time that it is read.
            self._recipes[job] = UNREADABLE if json.dumps(UNREADABLE) in text else digest_of(text)
        return self._recipes[job]

    def _recipe_of(self, rule: Any) -> Callable[[Any], str]:
        return lambda wildcards: self._recipe(rule.name, dict(wildcards.items()))

    def _marker_for(self, rule: Any) -> Callable[[Any], str]:
        def marker(wildcards: Any) -> str:
            path = local(MARKER.as_posix())  # `local` keeps a module's prefix off it
            if not self._decides:
                return ancient(path)
            outputs = [str(output.apply_wildcards(wildcards)) for output in rule.output]
            receipts = [receipt_of(Path(), output) for output in outputs]
            if all(r and r.rule == rule.name and self._fits(r) for r in receipts):
                return ancient(path)
            self._outdate(map(Path, outputs))
            return path

        return marker

    def _outdate(self, outputs: Iterable[Path]) -> None:
        """Make sure that the marker is newer, even if a wrong clock once dated these."""
        if not self._marker_is_new:
            self._renew_marker()
        now_s = MARKER.stat().st_mtime
        for output in outputs:
            dated = output / ".snakemake_timestamp" if output.is_dir() else output
            if dated.exists() and dated.stat().st_mtime >= now_s:
                os.utime(dated, (now_s - _COARSEST_CLOCK_S,) * 2)

    def _renew_marker(self) -> None:
        write_text(MARKER, uuid.uuid4().hex)  # Snakemake overlooks a newer file of equal content
        self._marker_is_new = True


def _evaluated(item: Any, wildcards: Any) -> Any:
    function = getattr(item, "callable", None) or item  # `unpack` and its like wrap functions
    if not callable(function):
        return item
    return None if _is_derived(function) else function(wildcards)


@cache
def _is_derived(function: Callable[..., Any]) -> bool:
    return not _DERIVED_FROM.isdisjoint(inspect.signature(function).parameters)
