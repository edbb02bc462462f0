"""What counts as large, sharp, clear and single in this sample, judged by its own best objects."""

from dataclasses import dataclass

import numpy as np

from chordwise.core.arrays import Bools, Floats
from chordwise.imaging.detectors.candidates import Records
from chordwise.imaging.settings import DetectionSettings

_SCORE_RANGE, _DOUBT_FACTOR = (0.45, 0.72), 4
_FEWEST_OBJECTS = 10  # with fewer, no limit is relaxed
_AREA_SHARE = 0.2  # of the typical particle's
_DEFAULT_BLUR_PX, _BLUR_RANGE_PX = 4.0, (2.5, 7.0)
# Where no edge is crisp, a strict limit loses many objects and gains little.
_BLUR_FACTORS = ((1.5, 2.0), (2.4, 3.2))  # at these blurs, these factors
_BEAD_BLUR_FACTOR = 3.5  # blur takes no tip off a bead
_SPOT_BLUR_SHARE = 0.045  # of the perimeter: a seventh of a diameter
_MOST_BLUR_SHARE = 0.025  # of the typical perimeter, which lets a high magnification be softer
_GHOST_BLUR = 0.09  # of the size
# Contrasts are in multiples of the frame's threshold.
_LEAST_CONTRAST, _SHARE_OF_TYPICAL = 2.0, 0.2
_MOST_CLUTTER = 0.35  # of the contrast
_NOISE_NOTCH_PX = 1.25  # pixel noise alone dents an outline this much
_NOTCH_PER_BLUR = 0.8  # a soft edge is less certain
_RAGGED_PX, _RAGGED_FACTOR = 0.6, 9.0
_RAGGED_SCORE = 0.85  # the networks doubt most ragged particles, at any magnification
_FEWEST_RAGGED, _DENTABLE_PX = 16, 400  # the outline of a smaller area is always smooth
_NOTCH_RANGE = (0.004, 0.025)  # of the convex perimeter, which treats beads and needles alike
_HIDDEN_TURN = 0.5  # radians
# Wider limits for outlines that a network has parted and completed.
_JUDGED_NOTCH_PX, _JUDGED_NOTCH_PER_BLUR, _JUDGED_TURN = 2.0, 1.4, 2.0
_SHARED_TURN, _ALL_SEEN = 2.6, 0.96  # a side that is shared with a neighbour hides nothing
_EXACT_RIM, _LEAST_RIM, _BEAD_SHARE = 0.85, 0.45, 0.25
_CLEAN_CLUTTER = 0.03  # of the contrast
_LEAST_SEEN = 0.8  # of the outline


@dataclass(frozen=True)
class Limits:
    score: float
    area_px: int
    blur_px: float
    typical_contrast: float
    notch_px: float
    ragged: bool
    beads: bool  # so many objects are circles that a part of a rim can be taken for one


def sample_limits(
    evidence: Records, contrasts: Floats, usable: Bools, settings: DetectionSettings
) -> Limits:
    """`usable` marks the candidates that are inside the frame and moving."""
    usable = usable & (contrasts > _LEAST_CONTRAST) & ~(evidence["score"] < _SCORE_RANGE[0])
    score = _least_score(evidence[usable & (evidence["area_px"] >= settings.area_limit_px / 2)])
    usable &= ~(evidence["score"] < score)
    area_px = _area_limit_px(evidence["area_px"][usable], settings)
    usable &= evidence["area_px"] >= area_px
    clearer = evidence[usable & (contrasts >= np.median(contrasts[usable] if usable.any() else 0))]
    beads = np.count_nonzero(clearer["rim_share"] > _EXACT_RIM) > _BEAD_SHARE * len(clearer)
    blur_px = settings.max_blur_px or _blur_limit_px(clearer, bool(beads))
    sharp = usable & (evidence["blur_px"] <= blur_px)
    typical = float(np.quantile(contrasts[sharp], 0.8)) if sharp.any() else 0.0
    best = evidence[sharp & (contrasts > 0.6 * typical)]
    # Overlaps dent only some outlines, so the lower quartile is the particles' own raggedness.
    notches_px = best["notch_px"][best["area_px"] > _DENTABLE_PX]
    own_px = float(np.quantile(notches_px, 0.25)) if len(notches_px) >= _FEWEST_RAGGED else 0.0
    doubted = np.count_nonzero(evidence["score"][sharp] < _RAGGED_SCORE)
    is_odd = doubted > max(sharp.sum(), _FEWEST_RAGGED) / 2
    ragged = bool(own_px > _RAGGED_PX or is_odd) and not beads and not _only_crowded(best)
    notch_px = settings.max_notch_px or max(_RAGGED_FACTOR * own_px * ragged, _NOISE_NOTCH_PX)
    return Limits(score, area_px, blur_px, typical, notch_px, ragged, bool(beads))


def blurred(evidence: Records, limits: Limits) -> Bools:
    """A spot not much larger than its blur has the size and shape of the blur."""
    spot_px = np.maximum(_SPOT_BLUR_SHARE * evidence["hull_perimeter_px"], _BLUR_RANGE_PX[0])
    ghost = (evidence["score"] < limits.score) & (evidence["relative_blur"] > _GHOST_BLUR)
    return ghost | (evidence["blur_px"] > np.minimum(limits.blur_px, spot_px))


def faint(evidence: Records, contrasts: Floats, limits: Limits) -> Bools:
    """A patch of noise or texture stands out no more than its surroundings do."""
    cluttered = evidence["clutter_grey"] > _MOST_CLUTTER * evidence["contrast_grey"]
    return cluttered | (
        contrasts < max(_LEAST_CONTRAST, _SHARE_OF_TYPICAL * limits.typical_contrast)
    )


def not_single(evidence: Records, limits: Limits, settings: DetectionSettings) -> Bools:
    """Clumps, and particles with too much of their outline hidden to be measured."""
    judged = np.isfinite(evidence["score"])
    notch_px: float | Floats = limits.notch_px
    if settings.max_notch_px is None:
        per_blur = np.where(judged, _JUDGED_NOTCH_PER_BLUR, _NOTCH_PER_BLUR)
        noise_px = np.where(judged, _JUDGED_NOTCH_PX, _NOISE_NOTCH_PX)
        noise_px = np.maximum(noise_px, per_blur * evidence["blur_px"])
        least, most = (share * evidence["hull_perimeter_px"] for share in _NOTCH_RANGE)
        notch_px = np.maximum(np.clip(notch_px, least, most), noise_px)
        notch_px[judged & limits.ragged] = np.inf
    # Ragged outlines always seem a little covered.
    judged_turn = np.where(evidence["seen_share"] > _ALL_SEEN, _SHARED_TURN, _JUDGED_TURN)
    turn = np.inf if limits.ragged else np.where(judged, judged_turn, _HIDDEN_TURN)
    unsure = np.where(
        judged, evidence["score"] < limits.score, evidence["seen_share"] < _LEAST_SEEN
    )
    return unsure | (evidence["notch_px"] > notch_px) | (evidence["hidden_turn"] > turn)


def completable(evidence: Records) -> Bools:
    """Outlines that follow a circle in part. A cleanly traced one is better left as it is."""
    clean = evidence["clutter_grey"] < _CLEAN_CLUTTER * evidence["contrast_grey"]
    clean &= (evidence["traced_share"] > 0.97) & (evidence["notch_px"] < _NOISE_NOTCH_PX)
    return (evidence["rim_share"] > _LEAST_RIM) & ~clean


def _only_crowded(evidence: Records) -> bool:
    """In a dense crowd all outlines are dented, but what can be seen of them is clean."""
    is_clean = evidence["clutter_grey"] < _CLEAN_CLUTTER * evidence["contrast_grey"]
    return bool(np.mean(is_clean & (evidence["traced_share"] < _LEAST_SEEN)) > 0.5)


def _least_score(evidence: Records) -> float:
    """Where most particles are plain to see, a doubtful one is probably none."""
    scores = evidence["score"][np.isfinite(evidence["score"])]
    if len(scores) < _FEWEST_OBJECTS:
        return _SCORE_RANGE[0]
    return float(np.clip(1 - _DOUBT_FACTOR * (1 - np.median(scores)), *_SCORE_RANGE))


def _area_limit_px(areas_px: Floats, settings: DetectionSettings) -> int:
    """Lower for small particles, so that a low magnification still measures most of them."""
    if len(areas_px) < _FEWEST_OBJECTS:
        return settings.area_limit_px
    typical_px = np.quantile(areas_px, 0.5, weights=np.sqrt(areas_px), method="inverted_cdf")
    return int(np.clip(_AREA_SHARE * typical_px, settings.least_area_px, settings.area_limit_px))


def _blur_limit_px(clearer: Records, beads: bool) -> float:
    """A multiple of the blur of the clearer half of the objects."""
    if 2 * len(clearer) < _FEWEST_OBJECTS:
        return _DEFAULT_BLUR_PX
    blur_px = np.median(clearer["blur_px"])
    limit_px = blur_px * (_BEAD_BLUR_FACTOR if beads else np.interp(blur_px, *_BLUR_FACTORS))
    most_px = max(_BLUR_RANGE_PX[1], _MOST_BLUR_SHARE * np.median(clearer["hull_perimeter_px"]))
    return float(np.clip(limit_px, _BLUR_RANGE_PX[0], most_px))
