"""Settings of the optional stages on process dynamics."""

# ruff: noqa: RUF009 (it does not see that these aliases are immutable)

from dataclasses import dataclass
from itertools import pairwise
from typing import Literal

from chordwise.errors import InputError
from chordwise.setting import Section, setting

FamilyName = Literal["auto", "weibull", "lognormal", "gamma", "normal", "generalised-gamma"]
Pace = tuple[tuple[float, ...], ...]

_PACE = (
    "Pairs of time in s and a factor on growth, joined by straight lines, such as "
    "[[0, 1], [3600, 0]]. Empty for steady growth"
)


def require(condition: object, key: str, cause: str, remedy: str) -> None:
    """For what the bounds of a single number cannot express."""
    if not condition:
        raise InputError("config.yaml", cause, remedy, key)


def _check_pace(pace: Pace, key: str) -> None:
    remedy = "Write pairs of time in s and factor, such as [[0, 1], [3600, 0]]"
    require(all(len(pair) == 2 for pair in pace), key, "an entry is not a pair", remedy)
    require(all(a[0] < b[0] for a, b in pairwise(pace)), key, "the times do not rise", remedy)
    require(all(factor >= 0 for _, factor in pace), key, "a factor is negative", remedy)


@dataclass(frozen=True)
class TwoShapesSettings(Section):
    """Two crystal shapes from one series of chords."""


@dataclass(frozen=True)
class QmomSettings(Section):
    """A forecast of growth and agglomeration, by the quadrature method of moments. It runs for
    the samples that are given a duration."""

    duration_s: float | None = setting(None, "How far to forecast, s", gt=0, le=1e8)
    start: Literal["measured", "published"] = setting(
        "measured", "measured (the sample's recommended result) or published (Hutton's Table 6)"
    )
    growth_um_s: float = setting(0.0, "Growth of the diameter, um/s", ge=0, le=1000)
    growth_pace: Pace = setting((), _PACE)
    agglomeration_m3_s: float = setting(0.0, "The constant agglomeration kernel, m3/s", ge=0, le=1)
    solids_volume_share: float | None = setting(
        None,
        "Solids' share of the slurry's volume at the start; agglomeration needs it",
        gt=0,
        lt=1,
    )
    family: FamilyName = setting(
        "auto", "auto, weibull, lognormal, gamma, normal or generalised-gamma: the curves' form"
    )

    def __post_init__(self) -> None:
        _check_pace(self.growth_pace, "qmom.growth_pace")
