"""A smooth number distribution from counts: a penalised composite link model (Eilers 2007).

ln(number) is a spline in ln(length), with a penalty on third differences, which leaves a
log-normal unpenalised. Counts are Poisson up to a dispersion that is estimated, so the fit works
with their shares and an effective number of chords, and any scaling of the counts drops out.
"""

from collections.abc import Callable
from copy import copy
from dataclasses import dataclass, replace

import numpy as np
from scipy.interpolate import BSpline
from scipy.linalg.lapack import dpotrf, dpotrs, dtrtri

from chordwise.core.arrays import Floats

KNOT_SPACING = 0.16  # in ln(length)
# Above the upper limit the intervals would take an exact log-normal on trust.
SMOOTHING_LIMITS, FIRST_SMOOTHING = (0.01, 3000.0), 3.0
RIDGE = 1e-5  # on first differences: keeps sizes that no channel sees from making it singular
STRAY_SHARE = 1e-9  # of chords in any channel that no particle explains
CHORD_LIMITS, FIRST_CHORDS = (1.0, 1e8), 1e4
MOST_STEPS, MOST_ROUNDS, SETTLED_LOG_POSTERIOR = 60, 30, 0.005
STARTING_ROUNDS = 40
FEWEST_BINS = 20
# With more than this share in this many bins at one end, a distribution runs out of its range.
AT_THE_END, END_BINS = 0.05, 4


# What another sensor says of a number distribution, whatever its scale: the negative
# log-likelihood, its gradient in ln(number), and rows R whose R.T @ R is the expected curvature.
Likelihood = Callable[[Floats], tuple[float, Floats, Floats]]


class Spline:
    """The basis over a stretch of size bins, and all that is known before the counts."""

    likelihoods: tuple[Likelihood, ...] = ()

    def __init__(self, log_sizes: Floats) -> None:
        spans = max(2, round(float(np.ptp(log_sizes)) / KNOT_SPACING))
        step = (np.ptp(log_sizes) + 1e-9) / spans
        knots = log_sizes[0] + step * np.arange(-3, spans + 4)
        self.basis: Floats = BSpline.design_matrix(log_sizes, knots, 3).toarray()
        first, third = (np.diff(np.eye(spans + 3), order, axis=0) for order in (1, 3))
        self.roughness, self.ridge, self.rank = third.T @ third, RIDGE * first.T @ first, spans

    def informed_by(self, *likelihoods: Likelihood) -> "Spline":
        """The same spline, but every fit on it must also satisfy these other sensors."""
        informed = copy(self)
        informed.likelihoods = likelihoods
        return informed

    def precision(self, smoothing: float) -> Floats:
        return smoothing * self.roughness + self.ridge

    def number(self, coefficients: Floats) -> Floats:
        return np.exp((self.basis @ coefficients).clip(-200, 50))


@dataclass(frozen=True)
class State:
    """What one fit can hand to the next as its start."""

    coefficients: Floats
    smoothing: float = FIRST_SMOOTHING
    chords: float = FIRST_CHORDS  # the number of independent chords that the noise amounts to


@dataclass(frozen=True)
class Fit:
    state: State
    number: Floats
    fitted: Floats  # shares of the chords
    jacobian: Floats  # of `fitted` in the coefficients
    root: Floats  # root @ root.T is the coefficients' posterior covariance
    log_evidence: float  # comparable between fits with the same `state.chords`


def fresh_start(spline: Spline, matrix: Floats, shares: Floats) -> State:
    """A few Richardson-Lucy steps put weight near every mode, so Newton's method misses none."""
    return State(starting_coefficients(spline, matrix, shares))


def starting_coefficients(spline: Spline, matrix: Floats, shares: Floats) -> Floats:
    """The same for any number of scans, with channels on the last axis."""
    seen = matrix.sum(axis=0) + 1e-3 * matrix.sum(axis=0).max() / len(matrix) ** 2
    number = 1 / (seen * len(seen))
    for _ in range(STARTING_ROUNDS):
        number = number * ((shares / (number @ matrix.T + STRAY_SHARE)) @ matrix) / seen
    chords = number * seen + 1e-7
    weighted = spline.basis.T * np.sqrt(chords / chords.max(axis=-1, keepdims=True))[..., None, :]
    normal = weighted @ spline.basis + spline.precision(1e-3) * 1e-1
    return np.linalg.solve(normal, weighted @ np.log(chords / seen)[..., None])[..., 0]


def maximise_posterior(spline: Spline, matrix: Floats, shares: Floats, start: State) -> Fit:
    """Newton's method at the start's smoothing and number of chords."""
    precision, chords, basis = spline.precision(start.smoothing), start.chords, spline.basis

    def evaluate(coefficients: Floats) -> tuple[float, Floats, Floats]:
        number = spline.number(coefficients)
        fitted = matrix @ number + STRAY_SHARE
        misfit = chords * (fitted.sum() - shares @ np.log(fitted))
        for likelihood in spline.likelihoods:
            misfit += likelihood(number)[0]
        return misfit + coefficients @ precision @ coefficients / 2, number, fitted

    coefficients = start.coefficients - np.log(
        (matrix @ spline.number(start.coefficients)).sum() + STRAY_SHARE
    )
    cost, number, fitted = evaluate(coefficients)
    for _ in range(MOST_STEPS):
        jacobian = (matrix * number) @ basis
        curvature = chords * (jacobian.T / fitted) @ jacobian + precision
        push = chords * number * ((1 - shares / fitted) @ matrix)
        for likelihood in spline.likelihoods:
            _, its_push, rows = likelihood(number)
            rows = rows @ basis
            push, curvature = push + its_push, curvature + rows.T @ rows
        gradient = push @ basis + precision @ coefficients
        # Where the data want a bin emptied, the expected curvature alone overshoots.
        step = -dpotrs(
            cholesky_factor(curvature + (basis.T * np.maximum(push, 0)) @ basis), gradient
        )[0]
        if -gradient @ step < SETTLED_LOG_POSTERIOR:
            break
        while (trial := evaluate(coefficients + step))[0] > cost and abs(step).max() > 1e-9:
            step /= 2
        coefficients, (cost, number, fitted) = coefficients + step, trial
    factor = cholesky_factor(curvature)
    log_evidence = (
        spline.rank * np.log(start.smoothing) / 2 - np.log(factor.diagonal()).sum() - cost
    )
    state = replace(start, coefficients=coefficients)
    return Fit(state, number, fitted, jacobian, dtrtri(factor)[0], float(log_evidence))


def fit_counts(
    spline: Spline,
    matrix: Floats,
    shares: Floats,
    start: State,
    estimate_noise: bool,
    tolerance: float = 0.1,
) -> Fit:
    """Alternate the fit with updates of its smoothing and noise, until both settle.

    Parameters
    ----------
    spline : Spline
        The basis, with any other sensors' likelihoods.
    matrix : ndarray
        (channel, size): counts from one particle, on any scale.
    shares : ndarray
        Counts in each channel, adding up to 1.
    start : State
        From `fresh_start`, or from a like fit.
    estimate_noise : bool
        Otherwise the start's number of chords is kept.
    tolerance : float
        The change in their logarithms that counts as settled.

    Returns
    -------
    Fit
        The number in each size bin, its covariance, and the evidence.

    Notes
    -----
    The model is that of Eilers 2007, and the smoothing that of Wood and Fasiolo 2017.
    """
    for _ in range(MOST_ROUNDS):
        fit = maximise_posterior(spline, matrix, shares, start)
        covariance = fit.root @ fit.root.T
        smoothing = float(
            better_smoothing(spline, fit.state.coefficients, covariance, start.smoothing)
        )
        chords = effective_chords(fit, shares) if estimate_noise else start.chords
        moves = np.log([smoothing / start.smoothing, chords / start.chords])
        if abs(moves).max() < tolerance:
            break
        start = State(fit.state.coefficients, smoothing, chords)
    return fit


def effective_chords(fit: Fit, shares: Floats) -> float:
    variance = ((fit.jacobian @ fit.root) ** 2).sum(axis=1)
    return float(chords_behind(shares, fit.fitted, fit.state.chords * variance / fit.fitted))


def chords_behind(shares: Floats, fitted: Floats, leverage: Floats) -> Floats:
    """The number of Poisson counts that would scatter as the residuals do (Pearson's estimate).

    Channels are on the last axis.
    """
    # Nearly empty channels are played down: one chord there would swamp the sum.
    weight = 1 / (fitted + 0.003 * fitted.max(axis=-1, keepdims=True))
    freedom = (weight * fitted * np.maximum(1 - leverage, 0.05)).sum(axis=-1)
    estimate = freedom / ((weight * (shares - fitted) ** 2).sum(axis=-1) + 1e-30)
    # Counts that come in whole steps cannot stand for more chords than they have steps.
    steps = np.diff(np.sort(shares), prepend=0)
    smallest_step = np.where(steps > 0, steps, 1).min(axis=-1)
    return np.clip(np.minimum(estimate, 1 / smallest_step), *CHORD_LIMITS)


def better_smoothing(
    spline: Spline, coefficients: Floats, covariance: Floats, smoothing: Floats | float
) -> Floats:
    """A step toward the largest marginal likelihood (Wood and Fasiolo 2017)."""
    spent = spline.rank - smoothing * (covariance * spline.roughness).sum(axis=(-2, -1))
    roughness = (coefficients @ spline.roughness * coefficients).sum(axis=-1)
    return np.clip(np.maximum(spent, 1e-3) / np.maximum(roughness, 1e-12), *SMOOTHING_LIMITS)


def cholesky_factor(symmetric: Floats) -> Floats:
    """The upper factor. The tiny shift covers rounding when the data outweigh the prior by far."""
    factor, failed = dpotrf(symmetric + 1e-13 * symmetric.diagonal().max() * np.eye(len(symmetric)))
    if failed:
        raise np.linalg.LinAlgError("the curvature of the fit is not positive")
    return factor


def fit_from_cold(spline: Spline, matrix: Floats, shares: Floats) -> Fit:
    return fit_counts(
        spline, matrix, shares, fresh_start(spline, matrix, shares), estimate_noise=True
    )
