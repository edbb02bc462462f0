"""Particle size and shape from chord length distributions and in situ microscope frames.

The names in `__all__` are the Python API. Everything else is internal and may change.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from chordwise.core.errors import InputError
from chordwise.core.installation import snakefile
from chordwise.core.version import __version__

if TYPE_CHECKING:
    from chordwise.api import (
        calibrate,
        invert,
        invert_series,
        measure_frames,
        open_result,
        read_cld,
    )

__all__ = [
    "InputError",
    "__version__",
    "calibrate",
    "invert",
    "invert_series",
    "measure_frames",
    "open_result",
    "read_cld",
    "snakefile",
]


def __getattr__(name: str) -> Any:
    # Loaded on first use, because every command and workflow job imports this package.
    if name in __all__:
        return getattr(import_module("chordwise.api"), name)
    raise AttributeError(f"module 'chordwise' has no attribute {name!r}")


def __dir__() -> list[str]:
    return list(__all__)
