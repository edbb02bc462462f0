"""All that is worked out from one frame alone, and so can be cached."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from chordwise.core.arrays import Floats
from chordwise.core.errors import InputError
from chordwise.imaging.detectors.candidates import Findings, tabulated
from chordwise.imaging.detectors.masks import mask_objects
from chordwise.imaging.detectors.polarity import polarity_evidence
from chordwise.imaging.frames.cache import Arrays
from chordwise.imaging.frames.each_frame import Frame
from chordwise.imaging.frames.folder import file_sha256, load_labels
from chordwise.imaging.frames.region import Region, usable_region
from chordwise.imaging.settings import DetectionSettings, Polarity

Detector = Callable[[NDArray[Any], Polarity, DetectionSettings], Findings]


@dataclass(frozen=True)
class Analysis:
    arrays: Arrays  # header (rows, columns, region, threshold, unexplained), outlines, evidence
    computed: bool  # and not taken from the cache
    polarity_evidence: Floats


def polarity_of(frame: Frame, settings: DetectionSettings) -> Floats:
    def compute() -> Arrays:
        return {"evidence": polarity_evidence(_within(frame.pixels(), _region(frame, settings)))}

    return frame.cached("polarity", repr(settings.region_px), compute)[0]["evidence"]


def has_polarity(frame: Frame, settings: DetectionSettings) -> bool:
    return frame.has_cached("polarity", repr(settings.region_px))


def detected(
    frame: Frame, detector: Detector, polarity: Polarity, settings: DetectionSettings
) -> Analysis:
    def compute() -> Arrays:
        region = _region(frame, settings)
        findings = detector(_within(frame.pixels(), region), polarity, settings)
        return _arrays(frame, region, findings, settings)

    arrays, computed = frame.cached("", f"{polarity} {_recipe(settings)}", compute)
    evidence = polarity_of(frame, settings) if settings.polarity == "auto" else np.zeros(2)
    return Analysis(arrays, computed, evidence)


def masked(frame: Frame, settings: DetectionSettings) -> Analysis:
    mask = frame.mask
    if mask is None:
        remedy = f"Add {frame.path.stem}_masks.png to that folder"
        raise InputError(frame.path, f"has no mask in {settings.masks}", remedy)

    def compute() -> Arrays:
        labels, (rows, columns) = load_labels(mask, frame.page), frame.pixels().shape
        if labels.shape != (rows, columns):
            cause = f"is not the size of its frame ({columns} by {rows} pixels)"
            raise InputError(mask, cause, "Segment the frame without cropping or scaling it")
        region = _region(frame, settings)
        return _arrays(frame, region, mask_objects(_within(labels, region)), settings)

    return Analysis(
        *frame.cached("", f"{file_sha256(mask)} {_recipe(settings)}", compute), np.zeros(2)
    )


def _recipe(settings: DetectionSettings) -> str:
    """Without the settings that act only afterwards, which can then be tried out quickly."""
    return repr(
        replace(settings, polarity="auto", max_blur_px=None, max_notch_px=None, max_still_frames=0)
    )


def _region(frame: Frame, settings: DetectionSettings) -> Region:
    return usable_region(frame.pixels(), settings.region_px, frame.path)


def _within(image: NDArray[Any], region: Region) -> NDArray[Any]:
    left, top, width, height = region
    return image[top : top + height, left : left + width]


def _arrays(
    frame: Frame, region: Region, findings: Findings, settings: DetectionSettings
) -> Arrays:
    outlines, evidence = tabulated(
        findings.candidates, complex(*region[:2]), settings.least_area_px
    )
    return {
        "header": np.array(
            [*frame.pixels().shape, *region, findings.threshold_grey, findings.unexplained_px]
        ),
        "outlines": outlines,
        "evidence": evidence,
    }
