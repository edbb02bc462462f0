"""Settings of the optional stages on faceted growth."""

from dataclasses import dataclass

from chordwise.setting import Section


@dataclass(frozen=True)
class MorphologySettings(Section):
    """Growth kinetics from measured runs, and a cooling recipe for a target shape."""
