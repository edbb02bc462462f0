"""Settings of the shape priors."""

from dataclasses import dataclass
from typing import Literal

from chordwise.core.setting import Section, setting

# For each orientation. None leaves it to the silhouettes.
TUMBLING = {"auto": None, "flat": False, "random": True}


@dataclass(frozen=True)
class Method1Settings(Section):
    """The published Method 1: one aspect ratio for all particles."""

    enabled: bool = setting(True, "Work it out for comparison; false saves time")
    size_bins: int = setting(70, "Number of size bins", ge=5, le=300)
    standard_deviations: float = setting(
        2.0, "Half-width of the searched interval around the frames' mean aspect ratio", gt=0
    )
    aspect_ratios: int = setting(10, "Number of aspect ratios tried in it", ge=2, le=100)


@dataclass(frozen=True)
class Method2Settings(Section):
    """The published Method 2: a range of aspect ratios in each size bin."""

    enabled: bool = setting(True, "Work it out for comparison; false saves time")
    size_bins: int = setting(50, "Number of size bins", ge=5, le=300)
    subgroups: int = setting(50, "Number of aspect ratios in each size bin", ge=2, le=200)


@dataclass(frozen=True)
class ShapeModelSettings(Section):
    """The model particle of the bayes estimator."""

    habit: Literal["auto", "ellipse", "prism", "plate", "outline", "crystal"] = setting(
        "auto",
        "ellipse, prism, plate, outline (the frames' mean outline), or crystal (see the section "
        "crystal). auto picks what the frames show, and ellipse without frames",
    )
    cap_slope_deg: float | None = setting(
        None,
        "Slope of a prism's end faces in degrees, 0 for square ends. Null takes it from the "
        "frames, and 45 without frames",
        ge=0,
        le=85,
    )
    thickness_ratio: float | None = setting(
        None,
        "A plate's thickness / width. Null takes it from the frames if the plates tumble, and "
        "otherwise leaves it unknown",
        ge=0.01,
        le=1,
    )
