"""One fit of the sizes and the probe's response, to one or more states of a slurry.

The observations share the response and the frames' scale. Each has its own distribution, whose
smoothing is chosen by marginal likelihood. The optimum is found by damped Fisher scoring, and
Laplace's approximation gives the evidence and the covariance.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from scipy.linalg.lapack import dpotrs, dtrtri

from chordwise.chords.bayes.observation import Misfit, Observation
from chordwise.chords.response import Response
from chordwise.chords.response_priors import ResponsePrior
from chordwise.core.arrays import Floats, Ints
from chordwise.core.distribution import percentile_um
from chordwise.fitting.spline_fit import (
    FIRST_CHORDS,
    FIRST_SMOOTHING,
    better_smoothing,
    cholesky_factor,
    chords_behind,
    starting_coefficients,
)

MOST_STEPS, SETTLED_COST, NEARLY_SETTLED_COST, SETTLED_LOG_CHANGE = 150, 0.02, 3.0, 0.15
SCALE_ERROR = 0.03  # of ln(length) in the frames: the pixel size, and where the edges were drawn
SPLINE_DAMPING = 0.1  # beside 1 for the unknowns that are in standard errors
FARTHEST_ERRORS = 12.0  # a step beyond this overflows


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


def cold_start(
    observations: Sequence[Observation], prior: ResponsePrior, from_frames: bool = False
) -> Guess:
    """Sizes from the chords under the prior's typical response, or from the imaged lengths."""
    own = []
    for seen in observations:
        spline = seen.model.spline
        matrix = Response(prior.mean, seen.model.channel_edges_um).matrix @ seen.case.chords
        values = np.zeros(seen.parts[-1].stop)
        values[seen.parts[0]] = starting_coefficients(spline, matrix, seen.shares)
        if from_frames and seen.frames:
            values[seen.parts[0]] = _log_normal_like(seen)
        values[seen.parts[0]] -= np.log(
            (matrix @ spline.number(values[seen.parts[0]])).sum() + 1e-300
        )
        own.append(values)
    each = np.ones(len(own))
    return Guess(
        np.zeros(prior.root.shape[1]), 0.0, own, FIRST_SMOOTHING * each, FIRST_CHORDS * each
    )


def _log_normal_like(seen: Observation) -> Floats:
    assert seen.frames
    offset = seen.frames.log_size - seen.frames.shares @ seen.frames.log_size
    log_number = -(offset**2) / (2 * seen.frames.shares @ offset**2 + 0.02)
    return np.linalg.lstsq(seen.model.spline.basis, log_number)[0]


def fit_observations(
    observations: Sequence[Observation],
    prior: ResponsePrior,
    start: Guess,
    estimate_noise: bool = True,
    scale_in_doubt: bool = False,
) -> Explanation:
    """Fit the sizes behind each observation, and the response that they share.

    Parameters
    ----------
    observations : sequence of Observation
        Chords of one material, each with the frames and other sensors that saw the same slurry.
    prior : ResponsePrior
        What the response may be like.
    start : Guess
        From `cold_start`, or from a like fit.
    estimate_noise : bool
        Otherwise the start's number of chords is kept.
    scale_in_doubt : bool
        Gives the frames' scale a heavy-tailed prior, so that it can be plainly wrong.

    Returns
    -------
    Explanation
        A number distribution for each observation, the learned response, and the evidence.
    """
    problem = _Problem(observations, prior, scale_in_doubt)
    smoothing, chords = start.smoothing.copy(), start.chords.copy()
    unknowns = np.concatenate([start.response, [start.log_scale], *start.own])
    free, damping, stuck = np.ix_(problem.free, problem.free), 10.0, False
    for step_count in range(MOST_STEPS + 1):
        misfits = problem.misfits(unknowns, chords)
        cost, gradient, curvature, overshoot = problem.summed(unknowns, misfits, smoothing)
        stiff = (curvature + overshoot)[free]
        gain = (
            gradient[problem.free] @ dpotrs(cholesky_factor(stiff), gradient[problem.free])[0] / 2
        )
        if step_count == MOST_STEPS:
            break
        if gain < NEARLY_SETTLED_COST or stuck or step_count % 8 == 7:
            better = problem.better_weights(unknowns, misfits, curvature, smoothing, chords)
            better[1] = better[1] if estimate_noise else chords
            if abs(np.log(better / [smoothing, chords])).max() > SETTLED_LOG_CHANGE:
                misfits = (
                    misfits if (better[1] == chords).all() else problem.misfits(unknowns, better[1])
                )
                (smoothing, chords), stuck = better, False
                cost, gradient, curvature, overshoot = problem.summed(unknowns, misfits, smoothing)
                stiff = (curvature + overshoot)[free]
            elif gain < SETTLED_COST or stuck:
                break
        stuck = True
        while damping < 1e9:
            trial = unknowns.copy()
            damped = cholesky_factor(stiff + damping * np.diag(problem.damping[problem.free]))
            trial[problem.free] -= dpotrs(damped, gradient[problem.free])[0]
            if (fall := cost - problem.cost(trial, smoothing, chords)) > 0:
                unknowns, damping, stuck = (
                    trial,
                    damping / 5,
                    fall < SETTLED_COST / 4 and damping < 1,
                )
                break
            damping = max(damping * 6, 0.01)
        damping = min(damping, 1e6)
    return problem.explanation(unknowns, misfits, curvature, cost, smoothing, chords)


class _Problem:
    """The unknowns in one row: the response's, the frames' scale, then each observation's own."""

    def __init__(
        self, observations: Sequence[Observation], prior: ResponsePrior, scale_in_doubt: bool
    ) -> None:
        self.observations, self.prior, self.scale_in_doubt = observations, prior, scale_in_doubt
        self.scale: int = prior.root.shape[1]
        ends = self.scale + 1 + np.cumsum([0, *(seen.parts[-1].stop for seen in observations)])
        self.own: list[Ints] = list(map(np.arange, ends, ends[1:]))
        self.splines = [
            own[seen.parts[0]] for seen, own in zip(observations, self.own, strict=True)
        ]
        self.damping, held = np.ones(ends[-1]), np.zeros(ends[-1], bool)
        self.damping[np.concatenate(self.splines)] = SPLINE_DAMPING
        self.damping[self.scale] = SCALE_ERROR**-2
        for seen, own in zip(observations, self.own, strict=True):
            held[own[seen.parts[1]]] = not seen.fit_shape
        self.free, self.held = np.flatnonzero(~held), np.flatnonzero(held)

    def responses(self, unknowns: Floats) -> list[Response]:
        parameters = self.prior.mean + self.prior.root @ unknowns[: self.scale]
        known: dict[bytes, Response] = {}
        return [
            known.setdefault(edges_um.tobytes(), Response(parameters, edges_um))
            for edges_um in (seen.model.channel_edges_um for seen in self.observations)
        ]

    def misfits(self, unknowns: Floats, chords: Floats) -> list[Misfit]:
        each = zip(self.observations, self.responses(unknowns), self.own, chords, strict=True)
        return [
            seen.misfit(response, self.prior.root, unknowns[self.scale], unknowns[own], count)
            for seen, response, own, count in each
        ]

    def cost(self, unknowns: Floats, smoothing: Floats, chords: Floats) -> float:
        if abs(unknowns[: self.scale]).max(initial=0) > FARTHEST_ERRORS:
            return np.inf
        each = zip(self.observations, self.responses(unknowns), self.own, chords, strict=True)
        with np.errstate(over="ignore", invalid="ignore", divide="ignore"):  # such a step fails
            return self._penalty(unknowns, smoothing)[0] + sum(
                seen.cost(response, unknowns[self.scale], unknowns[own], count)
                for seen, response, own, count in each
            )

    def summed(
        self, unknowns: Floats, misfits: list[Misfit], smoothing: Floats
    ) -> tuple[float, Floats, Floats, Floats]:
        cost, curvature = self._penalty(unknowns, smoothing)
        gradient, overshoot = curvature @ unknowns, np.zeros(curvature.shape)
        for misfit, own, spline in zip(misfits, self.own, self.splines, strict=True):
            used = self._used(own)
            gradient[used] += misfit.gradient
            curvature[np.ix_(used, used)] += misfit.curvature
            overshoot[np.ix_(spline, spline)] = misfit.overshoot
        return cost + sum(misfit.cost for misfit in misfits), gradient, curvature, overshoot

    def better_weights(
        self,
        unknowns: Floats,
        misfits: list[Misfit],
        curvature: Floats,
        smoothing: Floats,
        chords: Floats,
    ) -> Floats:
        """The smoothing and the number of chords, as (2, observation)."""
        root = np.zeros((len(unknowns), len(self.free)))
        root[self.free] = dtrtri(cholesky_factor(curvature[np.ix_(self.free, self.free)]))[0]
        better = np.empty((2, len(misfits)))
        for index, (seen, misfit) in enumerate(zip(self.observations, misfits, strict=True)):
            spline = self.splines[index]
            covariance = root[spline] @ root[spline].T
            variance = ((misfit.jacobian @ root[self._used(self.own[index])]) ** 2).sum(axis=1)
            better[:, index] = (
                better_smoothing(seen.model.spline, unknowns[spline], covariance, smoothing[index]),
                chords_behind(seen.shares, misfit.fitted, chords[index] * variance / misfit.fitted),
            )
        return better

    def explanation(
        self,
        unknowns: Floats,
        misfits: list[Misfit],
        curvature: Floats,
        cost: float,
        smoothing: Floats,
        chords: Floats,
    ) -> Explanation:
        factor = cholesky_factor(curvature[np.ix_(self.free, self.free)])
        inverse = dtrtri(factor)[0]
        # An unknown that was held moves the others by the refit that its error would bring.
        refit = -inverse @ (inverse.T @ curvature[np.ix_(self.free, self.held)])
        root = np.zeros(curvature.shape)
        root[self.free] = np.hstack([inverse, refit])
        root[self.held, len(self.free) :] = np.eye(len(self.held))
        solutions, responses = [], self.responses(unknowns)
        for index, (seen, own) in enumerate(zip(self.observations, self.own, strict=True)):
            number, ratio_error, _ = seen.unpacked(unknowns[own])
            spline, shape, _ = seen.parts
            narrow = narrowed(root[own[: shape.stop]])
            directions = (
                seen.model.spline.basis @ narrow[spline],
                seen.case.shape_error.T @ narrow[shape],
            )
            noise = misfits[index].fitted, float(chords[index]), float(smoothing[index])
            solutions.append(
                Solution(seen, responses[index], number, ratio_error, *noise, *directions)
            )
        ranks = [seen.model.spline.rank for seen in self.observations]
        log_evidence = ranks @ np.log(smoothing) / 2 - np.log(factor.diagonal()).sum() - cost
        learned = replace(
            self.prior,
            mean=responses[0].parameters,
            root=self.prior.root @ narrowed(root[: self.scale]),
        )
        own_values = [unknowns[own] for own in self.own]
        guess = Guess(
            unknowns[: self.scale], float(unknowns[self.scale]), own_values, smoothing, chords
        )
        return Explanation(
            self.prior, guess, solutions, learned, float(log_evidence), self.scale_in_doubt
        )

    def _used(self, own: Ints) -> Ints:
        return np.append(np.arange(self.scale + 1), own)

    def _penalty(self, unknowns: Floats, smoothing: Floats) -> tuple[float, Floats]:
        """The negative log prior, and a precision that gives its gradient."""
        precision = np.eye(len(unknowns))
        for seen, spline, weight in zip(self.observations, self.splines, smoothing, strict=True):
            precision[np.ix_(spline, spline)] = seen.model.spline.precision(weight)
        precision[self.scale, self.scale] = 0
        cost, squared = (
            unknowns @ precision @ unknowns / 2,
            (unknowns[self.scale] / SCALE_ERROR) ** 2,
        )
        # In doubt, the scale follows Student's t with two degrees of freedom.
        trust = 3 / (2 + squared) if self.scale_in_doubt else 1.0
        precision[self.scale, self.scale] = trust / SCALE_ERROR**2
        return cost + (
            1.5 * np.log1p(squared / 2) if self.scale_in_doubt else squared / 2
        ), precision


def narrowed(root: Floats) -> Floats:
    """A square root of the same covariance, with no more columns than rows."""
    return np.asarray(np.linalg.qr(root.T, mode="r")).T
