"""What a fit starts from, and what it gives."""

from dataclasses import dataclass

import numpy as np

from chordwise.chords.bayes.observation import Observation
from chordwise.chords.response import Response
from chordwise.chords.response_priors import ResponsePrior
from chordwise.core.arrays import Floats
from chordwise.core.distribution import percentile_um


@dataclass(frozen=True)
class Guess:
    """Where a fit starts, or has got to. The lists have an entry for each observation."""

    response: Floats  # in standard errors of its prior
    log_scale: float
    own: list[Floats]
    smoothing: Floats
    chords: Floats  # the number of independent chords that the noise amounts to


@dataclass(frozen=True, eq=False)
class Solution:
    """The fit to one observation. "Directions" are independent standard errors, one a column."""

    observation: Observation
    response: Response
    number: Floats
    log_ratio_error: Floats  # at each size
    fitted: Floats  # shares of the chords
    chords: float
    smoothing: float
    number_directions: Floats  # of ln(number)
    ratio_directions: Floats

    @property
    def counted_number(self) -> Floats:
        model, case = self.observation.model, self.observation.case
        return self.number * model.counted(case, self.response.half_seen_um)

    @property
    def volume(self) -> Floats:
        return self.counted_number * self.observation.case.volume_at(self.log_ratio_error)

    @property
    def medians_um(self) -> Floats:
        """dn50 and dv50."""
        amounts = np.array([self.counted_number, self.volume])
        return percentile_um(self.observation.model.edges_um, amounts, 50)


@dataclass(frozen=True, eq=False)
class Explanation:
    """A way in which the observations could have come about."""

    prior: ResponsePrior
    guess: Guess
    solutions: list[Solution]
    learned: ResponsePrior  # the response's posterior
    log_evidence: float  # comparable between fits to the same data with the same noise
    scale_in_doubt: bool

    @property
    def observations(self) -> list[Observation]:
        return [solution.observation for solution in self.solutions]
