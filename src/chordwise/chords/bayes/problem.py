"""The posterior of one or more observations that share a response: its cost and its curvature."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from scipy.linalg.lapack import dtrtri

from chordwise.chords.bayes.observation import Misfit, Observation
from chordwise.chords.bayes.solution import Explanation, Guess, Solution
from chordwise.chords.response import Response
from chordwise.chords.response_priors import ResponsePrior
from chordwise.core.arrays import Floats, Ints
from chordwise.fitting.spline_fit import (
    better_smoothing,
    cholesky_factor,
    chords_behind,
)

SCALE_ERROR = 0.03  # of ln(length) in the frames: the pixel size, and where the edges were drawn
# Channels have a fixed ripple of a percent or two, which no number of chords averages out.
# Observations that are fitted together share it, so this is for all of them.
MOST_CHORDS = 60_000
SPLINE_DAMPING = 0.1  # beside 1 for the unknowns that are in standard errors
FARTHEST_ERRORS = 12.0  # a step beyond this overflows


class Problem:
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
        better[1] = better[1].clip(max=MOST_CHORDS / len(misfits))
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
