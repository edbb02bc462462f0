"""Decide, over a whole sample, which candidates are particles and why the others are not.

This pass is cheap and is made afresh on every run, so that cached frames never go stale.
"""

from dataclasses import dataclass

import numpy as np

from chordwise.core.arrays import Bools, Floats, Ints
from chordwise.imaging.detectors import rejection
from chordwise.imaging.detectors.candidates import SPECK_SHARE, Kind, Records, make_round
from chordwise.imaging.detectors.fixed import at_places_of, burnt_in, frames_in_place
from chordwise.imaging.detectors.limits import (
    Limits,
    blurred,
    completable,
    faint,
    not_single,
    sample_limits,
)
from chordwise.imaging.detectors.yields import measured_shares
from chordwise.imaging.settings import DetectionSettings

_SURE_SCORE = 0.7


@dataclass(frozen=True)
class SampleCandidates:
    evidence: Records
    frame_index: Ints
    # One row per frame:
    regions_px: Ints  # left, top, width, height
    thresholds_grey: Floats
    unexplained_px: Floats
    pictures: Ints  # equal for copies of one frame


@dataclass(frozen=True)
class Selection:
    listed: Ints  # the candidates that stand for an object
    reasons: np.ndarray  # one for each of them; "" if it is accepted
    measured_shares: Floats  # likewise
    limits: Limits
    in_every_frame: int  # accepted objects that never moved, in too few frames to call them dirt


def select(sample: SampleCandidates, settings: DetectionSettings) -> Selection:
    evidence = sample.evidence
    given = evidence["kind"] == Kind.GIVEN  # another segmenter has judged their focus and shape
    contrasts = evidence["contrast_grey"] / sample.thresholds_grey[sample.frame_index]
    cut = _cut(evidence, sample.regions_px[sample.frame_index])
    still = frames_in_place(
        evidence["box_px"], sample.frame_index, sample.pictures, settings.max_still_frames
    )
    fixed = at_places_of(evidence["box_px"], still > (settings.max_still_frames or np.inf))
    fixed |= burnt_in(evidence["box_px"], evidence["area_px"], evidence["blur_px"])
    limits = sample_limits(evidence, contrasts, ~(cut | fixed | given), settings)
    make_round(evidence, limits.beads & completable(evidence))
    faults = {
        rejection.CUT: cut | _cut(evidence, sample.regions_px[sample.frame_index]),
        rejection.FIXED: fixed,
        rejection.BLURRED: ~given & blurred(evidence, limits),
        rejection.FAINT: ~given & faint(evidence, contrasts, limits),
        rejection.SMALL: evidence["area_px"] < limits.area_px,
        rejection.OVERLAP: ~given & not_single(evidence, limits, settings),
    }
    first_fault = np.select(list(faults.values()), list(range(1, len(faults) + 1)), 0)
    # The networks see things in a vignette and in bare noise, but are never sure of them.
    imagined = (cut | faults[rejection.FAINT]) & (evidence["score"] < _SURE_SCORE)
    listed = np.flatnonzero((evidence["area_px"] >= SPECK_SHARE * limits.area_px) & ~imagined)
    pictures = len(np.unique(sample.pictures[sample.regions_px[:, 2] > 0]))
    unmoved = (first_fault == 0) & (still == pictures) & (pictures > 1)
    reasons = np.array(["", *faults], object)[first_fault[listed]]
    return Selection(
        listed,
        reasons,
        measured_shares(evidence[listed], reasons, float(sample.unexplained_px.sum())),
        limits,
        int(unmoved.sum()) if settings.max_still_frames else 0,
    )


def _cut(evidence: Records, regions_px: Ints) -> Bools:
    boxes_px = evidence["box_px"]
    first, last = regions_px[:, :2], regions_px[:, :2] + regions_px[:, 2:] - 1
    room_px = np.minimum(boxes_px[:, :2] - first, last - boxes_px[:, 2:])
    return room_px.min(axis=1) < rejection.EDGE_MARGIN_PX
