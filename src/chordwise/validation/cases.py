"""The cases of `chordwise validate`. Each is a module of this package with a function `run`."""

from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from chordwise.validation.checks import Outcome

CASES = ("bimodal", "prism_discrepancy")


def run_case(name: str) -> "Outcome":
    return import_module(f"chordwise.validation.{name}").run()
