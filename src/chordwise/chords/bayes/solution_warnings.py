"""Warnings about what a fit had to suppose, whichever sensors it was made to."""

from collections.abc import Iterator

import xarray as xr

from chordwise.chords.bayes import diagnostics
from chordwise.chords.bayes.calibration import size_sensitivity
from chordwise.chords.bayes.data import SampleData
from chordwise.chords.bayes.hypotheses import Hypotheses, assumes_round_fines
from chordwise.chords.response_priors import OPTICAL

FINES_IN_DOUBT = 0.7  # the lower limit of dn50, over dn50
WEAK_SENSITIVITY = 0.2  # d ln(mean chord) / d ln(size)
TWO_SHAPES = (
    "This sample holds two shapes, which these sizes do not separate. Use two_shapes.csv, or the "
    "report's section on them."
)


def solution_warnings(
    result: xr.Dataset, data: SampleData, hypotheses: Hypotheses
) -> Iterator[str]:
    best = hypotheses.kept[0].solutions[0]
    prior = best.observation.model.prior
    framed = next((i for i, seen in enumerate(data.observations) if seen.frames), None)
    if (
        hypotheses.refused_frames
        and framed is not None
        and (frames := data.observations[framed].frames)
    ):
        yield diagnostics.disagreement_warning(frames, hypotheses.kept[0].solutions[framed])
    elif not data.series and framed is None and "imaged_share" in prior:
        yield (
            "Frames and chords disagree about size: their ranges hardly overlap. Check "
            "pixel_size_um, and that both probes saw the same slurry."
        )
    if not hypotheses.pinned:
        yield (
            "The probe is not calibrated: chords alone cannot show how often this material breaks "
            f"them. If it is rough or clear, dv50 may be up to {float(result['dv50_high_um']):.0f} "
            "um, which the interval allows for, and for very clear crystals even more. "
            "Add frames, or name a material that has some."
        )
    elif (
        hypotheses.kept[0].prior.kind == OPTICAL
        and result["dn50_low_um"] < FINES_IN_DOUBT * result["dn50_um"]
    ):
        yield (
            "Split chords and real fines cannot be told apart. If the short chords are particles "
            f"too small to be imaged, dn50 is as low as {float(result['dn50_low_um']):.3g} um, and "
            "its interval covers that. The figures by volume hardly change."
        )
    by_chords_alone = data.series or not (best.observation.frames or best.observation.sensors)
    if hypotheses.pinned and by_chords_alone and size_sensitivity(best) < WEAK_SENSITIVITY:
        yield (
            "The chords hardly change with size: this material breaks them into pieces far shorter "
            "than the particles. Sizes from chords without frames can be off by more than their "
            "intervals. Take the sizes from frames or diffraction."
        )
    yield from diagnostics.unseen_warnings(best)
    if assumes_round_fines(hypotheses.kept[0]):
        yield (
            "The frames miss the small particles: the chords show compact ones that are too small "
            "to be measured, so their shape was assumed. Use a higher magnification, or lower "
            "detection.min_area_px."
        )
