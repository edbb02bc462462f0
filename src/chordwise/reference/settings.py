"""Settings of the comparison with an offline measurement."""

from dataclasses import dataclass

from chordwise.setting import Section


@dataclass(frozen=True)
class ReferenceSettings(Section):
    """Comparing results with the sheet's reference."""
