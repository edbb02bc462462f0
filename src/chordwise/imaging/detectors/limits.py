"""What counts as sharp, clear and single in this sample, judged by its own best objects."""

from dataclasses import dataclass

import numpy as np

from chordwise.core.arrays import Bools, Floats
from chordwise.imaging.detectors.candidates import Kind, Records
from chordwise.imaging.settings import DetectionSettings

_FEWEST_OBJECTS = 10  # with fewer, no limit is relaxed
_DEFAULT_BLUR_PX, _BLUR_RANGE_PX, _BLUR_FACTOR = 4.0, (2.5, 6.0), 2.4
_SPOT_BLUR_SHARE = 0.045  # of the perimeter: a seventh of a diameter
_SOFT_SHARE = 0.6  # of the blur limit
# Contrasts are in multiples of the frame's threshold.
_LEAST_CONTRAST, _AMPLE_CONTRAST, _SHARE_OF_TYPICAL = 2.0, 10.0, 0.45
_MOST_CLUTTER = 0.25  # of the contrast
_NOISE_NOTCH_PX = 1.25  # pixel noise alone dents an outline this much
_NOTCH_PER_BLUR = 0.8  # a soft edge is less certain
_SHADE_NOTCH_PX = 0.3
_RAGGED_PX, _RAGGED_FACTOR = 0.6, 9.0
_FEWEST_RAGGED, _DENTABLE_PX = 16, 400  # the outline of a smaller area is always smooth
_NOTCH_RANGE = (0.004, 0.025)  # of the convex perimeter, which treats beads and needles alike
_ROUND_SHARES = 0.25, 0.1  # exact circles per region: alone, or if most regions have a round rim
_RIM_SHARE = 0.6
_HIDDEN_TURN = 0.5  # radians
# Ragged outlines always seem a little covered, and a hidden end matters less on a long one.
_RAGGED_HIDDEN_TURNS, _PERIMETER_PER_RADIAN_PX = (1.8, 5.0), 65
_LEAST_SEEN, _LEAST_TRACED = 0.8, 0.7  # shares of the outline
_LEAST_SEEN_OF_RAGGED_PIECES = 0.88  # with less, most are the end of something larger
_LEAST_SOLIDITY = 0.6
_EXACT_FIT_SHARE = 0.0018  # of the perimeter, since any small blunt corner fits to a few tenths
_EXACT_FIT_PX, _LOOSE_FIT_PX = 0.3, 1.1


@dataclass(frozen=True)
class Limits:
    blur_px: float
    typical_contrast: float
    notch_px: float
    ragged: bool
    beads: bool  # so many objects are circles that a part of a rim can be taken for one


def sample_limits(
    evidence: Records, contrasts: Floats, usable: Bools, settings: DetectionSettings
) -> Limits:
    """`usable` marks the candidates that are inside the frame, large enough and moving."""
    kind = evidence["kind"]
    usable = usable & (contrasts > _LEAST_CONTRAST) & ~_cluttered(evidence) & ~evidence["coarse"]
    regions = usable & (kind == Kind.WHOLE)
    blur_px = settings.max_blur_px or _blur_limit_px(
        evidence["blur_px"][regions], contrasts[regions]
    )
    sharp = usable & (evidence["blur_px"] <= blur_px)
    typical = float(np.quantile(contrasts[sharp], 0.8)) if sharp.any() else 0.0
    best = evidence[sharp & (contrasts > 0.6 * typical)]

    circles = np.count_nonzero(_exact_circles(best))
    others = np.count_nonzero(best["kind"] == Kind.WHOLE)
    rims = np.count_nonzero(_round_rims(best)) > _RIM_SHARE * others
    beads = circles >= 3 and circles > _ROUND_SHARES[int(rims)] * others
    # Overlaps dent only some outlines, so the lower quartile is the particles' own raggedness.
    notches_px = best["notch_px"][(best["kind"] <= Kind.PIECED) & (best["area_px"] > _DENTABLE_PX)]
    own_px = float(np.quantile(notches_px, 0.25)) if len(notches_px) >= _FEWEST_RAGGED else 0.0
    ragged = own_px > _RAGGED_PX and not beads
    notch_px = settings.max_notch_px or (_RAGGED_FACTOR * own_px if ragged else _NOISE_NOTCH_PX)
    return Limits(blur_px, typical, notch_px, ragged, bool(beads))


def blurred(evidence: Records, limits: Limits) -> Bools:
    """A spot not much larger than its blur has the size and shape of the blur."""
    spot_px = np.maximum(_SPOT_BLUR_SHARE * evidence["hull_perimeter_px"], _BLUR_RANGE_PX[0])
    return evidence["blur_px"] > np.minimum(limits.blur_px, spot_px)


def faint(evidence: Records, contrasts: Floats, limits: Limits) -> Bools:
    """A flawless outline may be much fainter than the sample's best; a doubtful one may not."""
    flawless = (evidence["notch_px"] < 1) & (evidence["seen_share"] > 0.95)
    flawless &= ~_soft(evidence, limits)  # ghosts are faint and smooth too
    least = _SHARE_OF_TYPICAL * limits.typical_contrast
    weak = contrasts < np.where(flawless, min(least, _AMPLE_CONTRAST), least)
    return weak | (contrasts < _LEAST_CONTRAST) | _cluttered(evidence)


def not_single(evidence: Records, limits: Limits, settings: DetectionSettings) -> Bools:
    """Clumps, and particles with too much of their outline hidden to be measured."""
    notch_px: float | Floats = limits.notch_px
    if settings.max_notch_px is None:
        noise_px = np.maximum(_NOISE_NOTCH_PX, _NOTCH_PER_BLUR * evidence["blur_px"])
        least, most = (share * evidence["hull_perimeter_px"] for share in _NOTCH_RANGE)
        notch_px = np.maximum(np.clip(notch_px, least, most), noise_px)
        if limits.beads:  # a soft, dented outline is then the shaded side of one
            notch_px = np.where(_soft(evidence, limits), _SHADE_NOTCH_PX, notch_px)
    hidden, seen = evidence["hidden_turn"], evidence["seen_share"]
    ragged_turn = np.clip(
        evidence["hull_perimeter_px"] / _PERIMETER_PER_RADIAN_PX, *_RAGGED_HIDDEN_TURNS
    )
    pieced = evidence["kind"] == Kind.PIECED
    doubtful = (
        (evidence["notch_px"] > notch_px)
        | (hidden > (ragged_turn if limits.ragged else _HIDDEN_TURN))
        | (seen < np.where(pieced & limits.ragged, _LEAST_SEEN_OF_RAGGED_PIECES, _LEAST_SEEN))
        | (evidence["traced_share"] < (0 if limits.ragged else _LEAST_TRACED))
        | (evidence["area_px"] < _LEAST_SOLIDITY * evidence["hull_area_px"])
    )
    circle = _round_rims(evidence) if limits.beads else _exact_circles(evidence)
    return np.where(evidence["kind"] == Kind.ROUND, ~circle, doubtful)


def _blur_limit_px(blurs_px: Floats, contrasts: Floats) -> float:
    if len(blurs_px) < _FEWEST_OBJECTS:
        return _DEFAULT_BLUR_PX
    in_focus_px = np.median(blurs_px[contrasts >= np.median(contrasts)])
    return float(np.clip(_BLUR_FACTOR * in_focus_px, *_BLUR_RANGE_PX))


def _soft(evidence: Records, limits: Limits) -> Bools:
    return evidence["blur_px"] > _SOFT_SHARE * limits.blur_px


def _cluttered(evidence: Records) -> Bools:
    """A patch of texture stands out no more than its surroundings do."""
    return evidence["clutter_grey"] > _MOST_CLUTTER * evidence["contrast_grey"]


def _round_rims(evidence: Records) -> Bools:
    fitted = (evidence["misfit_px"] < _LOOSE_FIT_PX) & (evidence["seen_share"] > 0.4)
    return fitted & (evidence["kind"] == Kind.ROUND)


def _exact_circles(evidence: Records) -> Bools:
    # The end of a rod follows a circle for half a turn, and its straight sides for a little more.
    rod_end = 0.53 + 1.4 / np.sqrt(evidence["hull_perimeter_px"])
    least_seen = np.where(evidence["hidden_turn"] < _HIDDEN_TURN, 0.5, rod_end)
    exact_px = np.minimum(_EXACT_FIT_PX, _EXACT_FIT_SHARE * evidence["hull_perimeter_px"])
    fitted = (evidence["misfit_px"] < exact_px) & (evidence["seen_share"] > least_seen)
    traced = evidence["hull_perimeter_px"] ** 2 < 1.002 * 4 * np.pi * evidence["hull_area_px"]
    return np.where(evidence["kind"] == Kind.ROUND, fitted, traced)
