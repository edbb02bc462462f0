"""Particle size and shape from chord length distributions and in situ microscope frames.

The names in `__all__` are the Python API. Everything else is internal and may change.
"""

from chordwise.errors import InputError
from chordwise.version import __version__

__all__ = ["InputError", "__version__"]
