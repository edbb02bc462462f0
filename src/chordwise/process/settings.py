"""Settings of the optional stages on process dynamics."""

# ruff: noqa: RUF009 (it does not see that these aliases are immutable)

from dataclasses import dataclass
from itertools import pairwise
from typing import Literal

from chordwise.core.errors import InputError
from chordwise.core.setting import Section, setting

FamilyName = Literal["auto", "weibull", "lognormal", "gamma", "normal", "generalised-gamma"]
CrystalHabit = Literal["auto", "spheroid", "box", "plate"]
Pace = tuple[tuple[float, ...], ...]

_PACE = (
    "Pairs of time in s and a factor on growth, joined by straight lines, such as "
    "[[0, 1], [3600, 0]]. Empty for steady growth"
)
_PAIR_LIMITS = {"aspect_ratios": (0.02, 1), "growth_um_s": (-100, 100), "growth_exponents": (-2, 1)}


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
    """Two crystal shapes from one series of chords. It runs for the series that are given aspect
    ratios and growth rates. Each list has one value for each shape."""

    names: tuple[str, ...] = setting((), "What to call them, such as [blocks, needles]")
    aspect_ratios: tuple[float, ...] = setting(
        (), "Width / length, or thickness / diameter for a plate, such as [0.8, 0.15]"
    )
    habits: tuple[CrystalHabit, ...] = setting(
        (), "Each auto (between spheroid and box, by the chords), spheroid, box or plate"
    )
    growth_um_s: tuple[float, ...] = setting(
        (), "Growth of the length, um/s, negative for dissolution, such as [-0.04, 0.08]"
    )
    growth_exponents: tuple[float, ...] = setting(
        (), "Growth goes as (length / 100 um) to these powers. Empty for the same at all sizes"
    )
    growth_pace: Pace = setting((), _PACE)

    @property
    def wanted(self) -> bool:
        return bool(self.aspect_ratios or self.growth_um_s)

    def __post_init__(self) -> None:
        _check_pace(self.growth_pace, "two_shapes.growth_pace")
        for key in ("names", "habits", *_PAIR_LIMITS):
            values, remedy = getattr(self, key), "Write one for each shape, as in [first, second]"
            require(len(values) in (0, 2), f"two_shapes.{key}", "it needs two values", remedy)
        for key, (low, high) in _PAIR_LIMITS.items():
            within = all(low <= value <= high for value in getattr(self, key))
            remedy = f"Give values from {low:g} to {high:g}"
            require(within, f"two_shapes.{key}", "a value is out of range", remedy)
        distinct = len(set(self.names)) == len(self.names)
        require(distinct, "two_shapes.names", "they are the same", "Name each shape")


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
