"""Settings of the aspect-ratio priors of the published methods."""

from dataclasses import dataclass

from chordwise.setting import Section, setting


@dataclass(frozen=True)
class Method1Settings(Section):
    """The published Method 1: one aspect ratio for all particles."""

    size_bins: int = setting(70, "Number of size bins", ge=5, le=300)
    standard_deviations: float = setting(
        2.0, "Half-width of the searched interval around the frames' mean aspect ratio", gt=0
    )
    aspect_ratios: int = setting(10, "Number of aspect ratios tried in it", ge=2, le=100)


@dataclass(frozen=True)
class Method2Settings(Section):
    """The published Method 2: a range of aspect ratios in each size bin."""

    size_bins: int = setting(50, "Number of size bins", ge=5, le=300)
    subgroups: int = setting(50, "Number of aspect ratios in each size bin", ge=2, le=200)
