"""One fit of the sizes and the probe's response, to one or more states of a slurry.

The observations share the response and the frames' scale. Each has its own distribution, whose
smoothing is chosen by marginal likelihood. The optimum is found by damped Fisher scoring, and
Laplace's approximation gives the evidence and the covariance.
"""

from collections.abc import Sequence

import numpy as np
from scipy.linalg.lapack import dpotrs

from chordwise.chords.bayes.observation import Observation
from chordwise.chords.bayes.problem import Problem
from chordwise.chords.bayes.solution import Explanation, Guess
from chordwise.chords.response import Response
from chordwise.chords.response_priors import ResponsePrior
from chordwise.core.arrays import Floats
from chordwise.fitting.spline_fit import (
    FIRST_CHORDS,
    FIRST_SMOOTHING,
    cholesky_factor,
    starting_coefficients,
)

MOST_STEPS, SETTLED_COST, NEARLY_SETTLED_COST, SETTLED_LOG_CHANGE = 150, 0.02, 3.0, 0.15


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
    problem = Problem(observations, prior, scale_in_doubt)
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
