"""The `frames`, `detection` and `shapes` sections of config.yaml."""

from dataclasses import dataclass
from typing import Literal

from chordwise.setting import Section, setting

Polarity = Literal["bright", "dark"]


@dataclass(frozen=True)
class FrameSettings(Section):
    """Reading the folders of frames."""

    clock_offset_s: float = setting(
        0.0,
        "Seconds added to frame times, to match the camera's clock to the probe's",
        ge=-2e9,
        le=2e9,
    )


@dataclass(frozen=True)
class DetectionSettings(Section):
    """Finding objects. Filter sizes and the area limit follow Table 1 of Agimelen et al. 2016."""

    detector: Literal["published"] = setting(
        "published", "How objects are found: published (Agimelen et al. 2016)"
    )
    polarity: Literal["auto", "bright", "dark"] = setting(
        "auto", "Whether particles are brighter or darker than the background: auto, bright, dark"
    )
    median_size_px: int = setting(
        5, "Window of the median filter, in pixels (rounded up to an odd number)", ge=1, le=25
    )
    edge_window_px: int = setting(
        89,
        "Window of the Laplacian of Gaussian, in pixels (rounded up to an odd number)",
        ge=3,
        le=1001,
    )
    edge_sigma_px: float = setting(
        0.23327, "Standard deviation of the Laplacian of Gaussian, in pixels", ge=0.1, le=50
    )
    threshold_grey: float | None = setting(
        None, "Weakest edge that counts, in grey levels; null sets it from each frame's noise", gt=0
    )
    closing_radius_px: int = setting(
        8, "Radius of the disk that joins broken edges, in pixels", ge=0, le=100
    )
    min_area_px: int = setting(900, "Smallest object that is measured, in pixels of area", ge=9)
    max_blur_px: float = setting(
        4.0, "Objects whose edge is blurred by more pixels than this are out of focus", gt=0
    )
    max_concavity: float = setting(
        0.015,
        "A notch deeper than this share of an object's diameter marks an overlap; 1 keeps all",
        gt=0,
        le=1,
    )


@dataclass(frozen=True)
class ShapeSettings(Section):
    """Measuring the accepted objects."""

    aspect_ratio_tolerance: float = setting(
        0.02,
        "Warn of too few objects if the mean aspect ratio is less certain than this (95 %)",
        gt=0,
        le=1,
    )
