"""Plausible number distributions around the fits, from which every interval is read."""

from dataclasses import dataclass, replace

import numpy as np

from chordwise.chords.bayes.hypotheses import Hypotheses
from chordwise.chords.bayes.solution import Solution
from chordwise.chords.response_priors import OPTICAL
from chordwise.core.arrays import Floats
from chordwise.fitting.draws import DRAWS, growth_factor, standard_normal

FEW_CHORDS_WIDENING = 5.0
UNSEEN_BELOW_UM = 25.0  # where there are no frames to say


@dataclass(frozen=True)
class Draws:
    """(draw, size). Row 0 is the fit itself."""

    solution: Solution
    number: Floats
    volume: Floats
    log_ratio_error: Floats  # the error in ln(aspect ratio) that the draw supposes


def draws_around(solution: Solution) -> Draws:
    """For counting noise, and for the errors in the shape, the response and the frames' choice."""
    normal = standard_normal(DRAWS, solution.number_directions.shape[1])
    change = widening(solution.chords) * normal @ solution.number_directions.T
    number = solution.counted_number * growth_factor(change)
    ratio_error = solution.log_ratio_error + normal @ solution.ratio_directions.T
    return Draws(
        solution, number, number * solution.observation.case.volume_at(ratio_error), ratio_error
    )


def widening(chords: Floats | float) -> Floats:
    """With few chords the smoothing and the noise are themselves uncertain."""
    return 1 + FEW_CHORDS_WIDENING / np.sqrt(chords)


def draws_of_all(hypotheses: Hypotheses) -> list[Draws]:
    """The best explanation's first."""
    draws = [draws_around(found.solutions[0]) for found in hypotheses.kept]
    best = hypotheses.kept[0]
    if hypotheses.pinned and best.prior.kind == OPTICAL and not best.observations[0].sensors:
        draws.append(_with_unseen_fines(draws[0], hypotheses.chords_alone))
    return draws


def _with_unseen_fines(draws: Draws, chords_alone: Solution) -> Draws:
    """The short chords that were taken for pieces may be particles too small for the frames.

    They would hold little of the volume, but could outnumber all the others.
    """
    seen = draws.solution.observation
    unseen = 1 - seen.frames.visible if seen.frames else seen.model.size_um < UNSEEN_BELOW_UM
    return replace(
        draws, number=np.maximum(draws.number, draws_around(chords_alone).number * unseen)
    )
