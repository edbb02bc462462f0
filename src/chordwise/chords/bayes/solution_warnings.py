"""Warnings about what a fit had to suppose, whichever sensors it was made to."""

from collections.abc import Iterator, Sequence

import numpy as np

from chordwise.chords.bayes import diagnostics
from chordwise.chords.bayes.hypotheses import ROUND_FINES
from chordwise.chords.bayes.model import ChordModel
from chordwise.chords.bayes.result import Solution
from chordwise.chords.bayes.timeline import nearest_case

# A rival explanation that moves dn50 or dv50 by more than this is worth a warning.
NOTABLE_CHANGE = 0.1
TWO_SHAPES = (
    "This sample holds two shapes, which these sizes do not separate. Use two_shapes.csv, or the "
    "report's section on them."
)


def solution_warnings(
    model: ChordModel, solutions: Sequence[Solution], position: float | None
) -> Iterator[str]:
    """`position` is the fitted scan's place among the frames, if it has one."""
    best = solutions[0]
    yield from _rival_warnings(model, solutions)
    if "imaged_share" not in model.prior or position is None:
        return
    round_fines = best.hypothesis.assumed_case == ROUND_FINES
    case = ROUND_FINES if round_fines else nearest_case(model, position)
    yield from diagnostics.unseen_warnings(model, case, best.fit.number)
    if disagreement := diagnostics.disagreement_with_frames(model, case, best.fit.number):
        yield disagreement
    if round_fines:
        yield (
            "The frames miss the small particles: the chords show compact ones that are too small "
            "to be measured, so their shape was assumed. Use a higher magnification, or lower "
            "detection.min_area_px."
        )


def _rival_warnings(model: ChordModel, solutions: Sequence[Solution]) -> Iterator[str]:
    best = solutions[0]
    for rival in solutions[1:]:
        same_optics = rival.hypothesis.optics == best.hypothesis.optics
        if same_optics or rival.hypothesis.assumed_case != best.hypothesis.assumed_case:
            continue
        ours_um, theirs_um = best.medians_um(model), rival.medians_um(model)
        if abs(np.log(theirs_um / ours_um)).max() > NOTABLE_CHANGE:
            ours, theirs = (s.hypothesis.optics.split_share for s in (best, rival))
            yield (
                "Split chords and real fines cannot be told apart. The sizes suppose that "
                f"{ours:.0%} of chords were split; with {theirs:.0%}, dn50 is {theirs_um[0]:.3g} "
                f"um and dv50 {theirs_um[1]:.3g} um. The intervals cover both. If you know which "
                "holds, set probe.split_share."
            )
