"""Decide, over a whole sample, which candidates are particles and why the others are not.

This pass is cheap and is made afresh on every run, so that cached frames never go stale.
"""

from dataclasses import dataclass
from itertools import permutations

import numpy as np

from chordwise.core.arrays import Bools, Floats, Ints
from chordwise.imaging.detectors import rejection
from chordwise.imaging.detectors.candidates import Kind, Records
from chordwise.imaging.detectors.contrast_map import SCALE
from chordwise.imaging.detectors.fixed import at_places_of, frames_in_place
from chordwise.imaging.detectors.limits import Limits, blurred, faint, not_single, sample_limits
from chordwise.imaging.settings import DetectionSettings

_RIVAL_SHARE = 0.5  # of the smaller hull. Crossing needles share far less
_COMPACT_SOLIDITY, _DETAIL_SHARE = 0.8, 0.15
_BEAD_BONUS = 1.15
_COARSE_HANDICAP = 0.9


@dataclass(frozen=True)
class SampleCandidates:
    evidence: Records
    overlaps: Records
    frame_index: Ints
    # One row per frame:
    regions_px: Ints  # left, top, width, height
    thresholds_grey: Floats
    pictures: Ints  # equal for copies of one frame


@dataclass(frozen=True)
class Selection:
    listed: Ints  # the candidates that stand for an object
    reasons: np.ndarray  # one for each of them; "" if it is accepted
    limits: Limits
    in_every_frame: int  # accepted objects that never moved, in too few frames to call them dirt


def select(sample: SampleCandidates, settings: DetectionSettings) -> Selection:
    evidence = sample.evidence
    given = evidence["kind"] == Kind.GIVEN  # another segmenter has judged their focus and shape
    contrasts = evidence["contrast_grey"] / sample.thresholds_grey[sample.frame_index]
    cut = _cut(evidence, sample.regions_px[sample.frame_index])
    small = evidence["area_px"] < settings.area_limit_px
    still = frames_in_place(
        evidence["box_px"], sample.frame_index, sample.pictures, settings.max_still_frames
    )
    fixed = at_places_of(evidence["box_px"], still > (settings.max_still_frames or np.inf))
    limits = sample_limits(evidence, contrasts, ~(cut | fixed | small | given), settings)
    faults = {
        rejection.CUT: cut,
        rejection.FIXED: fixed,
        rejection.BLURRED: ~given & blurred(evidence, limits),
        rejection.FAINT: ~given & faint(evidence, contrasts, limits),
        rejection.SMALL: small,
        rejection.OVERLAP: ~given & not_single(evidence, limits, settings),
    }
    first_fault = np.select(list(faults.values()), list(range(1, len(faults) + 1)), 0)
    # A sound reading also shuts out its rivals when it is cut, fixed or small.
    flawed = faults[rejection.BLURRED] | faults[rejection.FAINT] | faults[rejection.OVERLAP]
    overlaps = sample.overlaps[~given[sample.overlaps["first"]]]
    shade = evidence["coarse"] & cut  # at half size, a vignette looks like a cut object
    sound = (~flawed & ~_details(evidence, overlaps)) | (fixed & ~shade)
    standing = _winners(evidence, overlaps, sound, limits)
    shown = standing.copy()
    for search in (~evidence["coarse"], evidence["coarse"] & ~shade):  # none is listed twice
        shown |= search & flawed & _unexplained(evidence, overlaps, shown)
    listed = np.flatnonzero(shown)
    pictures = len(np.unique(sample.pictures[sample.regions_px[:, 2] > 0]))
    unmoved = standing & (first_fault == 0) & (still == pictures) & (pictures > 1)
    return Selection(
        listed,
        np.array(["", *faults], object)[first_fault[listed]],
        limits,
        int(unmoved.sum()) if settings.max_still_frames else 0,
    )


def _cut(evidence: Records, regions_px: Ints) -> Bools:
    boxes_px = evidence["box_px"]
    first, last = regions_px[:, :2], regions_px[:, :2] + regions_px[:, 2:] - 1
    room_px = np.minimum(boxes_px[:, :2] - first, last - boxes_px[:, 2:])
    # At half size the margin is twice as wide, and the last row or column may be missing.
    margin_px = rejection.EDGE_MARGIN_PX
    return room_px.min(axis=1) < np.where(evidence["coarse"], SCALE * margin_px + 1, margin_px)


def _details(evidence: Records, overlaps: Records) -> Bools:
    """Slivers within a compact region: a facet, or a side of a transparent crystal's rim."""
    areas_px = evidence["hull_area_px"]
    compact = (evidence["kind"] == Kind.WHOLE) & (
        evidence["area_px"] > _COMPACT_SOLIDITY * areas_px
    )
    details = np.zeros(len(evidence), bool)
    for part, body in permutations([overlaps["first"], overlaps["second"]]):
        within = compact[body] & (overlaps["area_px"] > _RIVAL_SHARE * areas_px[part])
        details[part[within & (areas_px[part] < _DETAIL_SHARE * areas_px[body])]] = True
    return details & (evidence["kind"] != Kind.ROUND)


def _winners(evidence: Records, overlaps: Records, sound: Bools, limits: Limits) -> Bools:
    """Of rival readings, the one that explains the most edge stands."""
    solidity = evidence["area_px"] / evidence["hull_area_px"]
    merit = evidence["hull_perimeter_px"] * np.where(
        evidence["kind"] == Kind.ROUND,
        _BEAD_BONUS if limits.beads else 0.9,
        np.sqrt(solidity) * evidence["seen_share"],
    )
    merit[evidence["coarse"]] *= _COARSE_HANDICAP
    if not limits.ragged:
        merit[evidence["kind"] == Kind.NEEDLE] *= 0.9  # a bar is the cruder reading of clean edges
    first, second, areas = overlaps["first"], overlaps["second"], evidence["hull_area_px"]
    contested = overlaps["area_px"] > _RIVAL_SHARE * np.minimum(areas[first], areas[second])
    ranks = np.argsort(np.argsort(-merit, kind="stable"))
    pairs = np.column_stack([first, second])[contested & sound[first] & sound[second]]
    pairs = np.take_along_axis(pairs, ranks[pairs].argsort(axis=1), axis=1)
    standing = sound.copy()
    for better, worse in pairs[np.argsort(ranks[pairs[:, 0]])]:
        standing[worse] &= not standing[better]
    return standing


def _unexplained(evidence: Records, overlaps: Records, shown: Bools) -> Bools:
    """Regions that those shown so far leave mostly uncovered. They are listed as rejected."""
    covered_px = np.zeros(len(evidence))
    for one, other in (("first", "second"), ("second", "first")):
        np.add.at(covered_px, overlaps[one], overlaps["area_px"] * shown[overlaps[other]])
    return (evidence["kind"] == Kind.WHOLE) & (covered_px < _RIVAL_SHARE * evidence["area_px"])
