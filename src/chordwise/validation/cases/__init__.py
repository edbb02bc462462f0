"""The cases of `chordwise validate`. Each module here is one, with a function `run`."""

from importlib import import_module
from pkgutil import iter_modules
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from chordwise.validation.checks import Outcome

CASES = tuple(module.name for module in iter_modules(__path__))


def run_case(name: str) -> "Outcome":
    return import_module(f"{__name__}.{name}").run()
