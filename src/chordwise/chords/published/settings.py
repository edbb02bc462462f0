"""Settings of the stages that the published methods share."""

from dataclasses import dataclass

from chordwise.core.setting import Section, setting


@dataclass(frozen=True)
class WindowSettings(Section):
    """The published methods' search for the smallest and largest size, Lmin and Lmax."""

    coarse_steps: int = setting(
        25,
        "Steps across the channels in the first pass, whose best window is then refined. "
        "As many as there are channels tries every window",
        ge=2,
    )


@dataclass(frozen=True)
class SmoothingSettings(Section):
    """The published methods' smoothing: the rule that picks lambda2 stops at these limits."""

    max_misfit_increase: float = setting(
        0.02, "Largest rise in the misfit of the chords, as a share of their norm", ge=0, le=1
    )
    max_size_drift: float = setting(
        0.03, "Largest shift of the distribution's centre, as a share of its size", ge=0, le=1
    )
