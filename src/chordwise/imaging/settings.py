"""The `frames`, `detection` and `shapes` sections of config.yaml."""

from dataclasses import dataclass
from typing import Literal

from chordwise.core.setting import Section, setting

Polarity = Literal["bright", "dark"]


@dataclass(frozen=True)
class FrameSettings(Section):
    """Reading frames and videos."""

    clock_offset_s: float = setting(
        0.0,
        "Seconds added to frame times, to match the camera's clock to the probe's",
        ge=-2e9,
        le=2e9,
    )
    first_frame_time: str | None = setting(
        None, "When the first frame was taken, as 2026-03-02 14:30:00; null reads it from the files"
    )
    interval_s: float | None = setting(
        None,
        "Real seconds between frames, as in a time-lapse video; null reads it from the files",
        gt=0,
        le=86400,
    )
    most_analysed: int | None = setting(
        1200, "Frames analysed at most, spread evenly over the time; null analyses them all", ge=1
    )


@dataclass(frozen=True)
class DetectionSettings(Section):
    """Finding objects in the frames."""

    detector: Literal["adaptive", "published", "multiscale"] = setting(
        "adaptive",
        "How objects are found: adaptive, published (Agimelen et al. 2016), or multiscale",
    )
    masks: str | None = setting(
        None, "A folder of label masks, named after the frames, to use in place of a detector"
    )
    region_px: tuple[int, ...] = setting(
        (), "The part of each frame to use, in pixels: [left, top, width, height]; [] for all"
    )
    polarity: Literal["auto", "bright", "dark"] = setting(
        "auto", "Whether particles are brighter or darker than the background: auto, bright, dark"
    )
    min_area_px: int | None = setting(
        None,
        "Smallest area that is measured, in pixels; null is 100 to 400, or 900 for published",
        ge=9,
    )
    threshold_grey: float | None = setting(
        None, "Weakest edge that counts, in grey levels; null sets it from each frame's noise", gt=0
    )
    max_blur_px: float | None = setting(
        None,
        "An edge blurred by more pixels is out of focus; null sets it from the sharpest objects",
        gt=0,
    )
    max_notch_px: float | None = setting(
        None,
        "A deeper notch, in pixels, marks a clump; null sets it from how ragged the objects are",
        gt=0,
    )
    max_still_frames: int = setting(
        3, "An object that stays in place for more frames is dirt or lettering; 0 keeps all", ge=0
    )
    published_median_px: int = setting(
        5, "Published detector only: window of the median filter, in pixels (made odd)", ge=1, le=25
    )
    published_window_px: int = setting(
        89,
        "Published detector only: window of the Laplacian of Gaussian, in pixels (made odd)",
        ge=3,
        le=1001,
    )
    published_sigma_px: float = setting(
        0.23327,
        "Published detector only: sigma of the Laplacian of Gaussian, in pixels",
        ge=0.1,
        le=50,
    )
    published_closing_px: int = setting(
        8, "Published detector only: radius of the disk that joins edges, in pixels", ge=0, le=100
    )

    @property
    def area_limit_px(self) -> int:
        return self.min_area_px or (900 if self.detector == "published" else 400)

    @property
    def least_area_px(self) -> int:
        """How far the area limit may fall, for a sample whose particles are all small."""
        is_chosen = not (self.min_area_px or self.masks) and self.detector == "adaptive"
        return 100 if is_chosen else self.area_limit_px


@dataclass(frozen=True)
class ShapeSettings(Section):
    """Measuring the accepted objects."""

    aspect_ratio_tolerance: float = setting(
        0.02,
        "Warn of too few objects if the mean aspect ratio is less certain than this (95 %)",
        gt=0,
        le=1,
    )
