"""Settings of the optional stages on process dynamics."""

from dataclasses import dataclass
from typing import Literal

from chordwise.setting import Section

FamilyName = Literal["auto", "weibull", "lognormal", "gamma", "normal", "generalised-gamma"]


@dataclass(frozen=True)
class TwoShapesSettings(Section):
    """Two crystal shapes from one series of chords."""


@dataclass(frozen=True)
class QmomSettings(Section):
    """Growth and agglomeration by the quadrature method of moments."""
