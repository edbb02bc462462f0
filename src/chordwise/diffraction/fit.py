"""A smooth number distribution from scattered light, on the spline that the chords use.

Intensities span many decades and their errors are relative, so their logarithms are fitted. The
errors follow Student's t, which lets a few detectors be far off without pulling the fit.
"""

from dataclasses import dataclass

import numpy as np
from scipy.linalg import cholesky, solve_triangular
from scipy.ndimage import gaussian_filter1d

from chordwise.core.arrays import Floats, Ints
from chordwise.core.grids import LOG_SIZES
from chordwise.diffraction.signal import Signal
from chordwise.fitting.spline_fit import Fit, Spline, fit_counts, fresh_start

DEGREES_OF_FREEDOM = 4.0
OUTLIER_ERRORS, DETECTION_ERRORS = 4.0, 3.0
NEIGHBOURHOOD = 5.0  # detectors, as a standard deviation
# The share of a clear, smooth particle's refracted light that is seen. Cloudy ones lose it.
CLARITIES, CLARITY_ERROR = (1.0, 0.5, 0.0), 0.1
# The share of the difference between Mie and Fraunhofer theory that is in doubt on a detector.
DOUBT_WITH_INDEX, DOUBT_WITHOUT_INDEX = 0.02, 0.5
GROSS_MISFIT, MOST_GROSS_MISFITS = 0.2, 0.2  # relative, and as a share of the detectors
FREE_SCALE = 30.0  # standard error of ln(scale), which is as good as none
MOST_ROUNDS, SETTLED_ERRORS = 15, 0.05


@dataclass(frozen=True)
class Scatterers:
    """What one particle of each size puts on each lit detector."""

    opaque: Floats
    clear: Floats
    index_known: bool
    angle_rad: Floats
    shape_doubt: Floats | float = 0.0  # relative error on each detector, from the shape model

    def matrix(self, clarity: float) -> Floats:
        return self.opaque + clarity * (self.clear - self.opaque)

    def log_gain(self, number: Floats) -> Floats:
        """How far refraction would change each detector, up or down."""
        return abs(np.log((self.clear @ number) / (self.opaque @ number)))

    def model_error(self, number: Floats, clarity: float) -> Floats:
        """The relative error of the model itself on each detector."""
        doubt = DOUBT_WITH_INDEX if self.index_known else DOUBT_WITHOUT_INDEX
        # Diffraction by a flat silhouette is a small-angle theory.
        obliquity = (1 - np.cos(self.angle_rad)) * (1 - clarity)
        return np.sqrt((doubt * self.log_gain(number)) ** 2 + obliquity**2 + self.shape_doubt**2)


@dataclass(frozen=True)
class ScatteringLikelihood:
    """The likelihood of the intensities under settled errors."""

    matrix: Floats
    intensity: Floats
    error: Floats  # relative, including the model's
    weight: Floats  # below 1 for detectors that are far off
    shared_errors: Floats  # (detector, source): errors that move many detectors together
    whitening: Floats

    @classmethod
    def of(
        cls, matrix: Floats, intensity: Floats, error: Floats, weight: Floats, shared: Floats
    ) -> "ScatteringLikelihood":
        covariance = np.diag(error**2 / weight) + shared @ shared.T + FREE_SCALE**2
        whitening = solve_triangular(
            cholesky(covariance, lower=True), np.eye(len(error)), lower=True
        )
        return cls(matrix, intensity, error, weight, shared, whitening)

    def allowing(self, pattern: Floats) -> "ScatteringLikelihood":
        """The same with one more shared error, given as its effect on ln(intensity)."""
        shared = np.column_stack([self.shared_errors, pattern])
        return self.of(self.matrix, self.intensity, self.error, self.weight, shared)

    def __call__(self, number: Floats) -> tuple[float, Floats, Floats]:
        residual = self.whitening @ self.residual(number)
        rows = self.whitening @ self.light_shares(number)
        return float(residual @ residual / 2), residual @ rows, rows

    def light_shares(self, number: Floats) -> Floats:
        """(detector, size): where each detector's light comes from."""
        return self.matrix * number / (self.matrix @ number)[:, None]

    def residual(self, number: Floats) -> Floats:
        """ln(fitted / measured) at the best scale."""
        residual = np.log(self.matrix @ number / self.intensity)
        return residual - np.average(residual, weights=self.weight / self.error**2)

    def fitted(self, number: Floats) -> Floats:
        return self.intensity * np.exp(self.residual(number))

    def misfit(self, number: Floats) -> float:
        """The relative misfit of a typical trusted detector."""
        trust = self.weight / self.error**2
        return float(np.sqrt(np.average(self.residual(number) ** 2, weights=trust)))

    def response_to_enlarging(self, number: Floats) -> Floats:
        """The slope of ln(intensity) in ln(size), when all particles grow alike."""
        return (
            self.matrix @ -np.gradient(number, LOG_SIZES[1] - LOG_SIZES[0]) / (self.matrix @ number)
        )


@dataclass(frozen=True)
class ScatteringFit:
    fit: Fit
    likelihood: ScatteringLikelihood
    clarity: float
    log_evidence: float

    @property
    def outliers(self) -> Ints:
        """Indices, among the lit detectors, of those that the fit all but ignores."""
        residual = self.likelihood.residual(self.fit.number)
        return np.flatnonzero(abs(residual) > OUTLIER_ERRORS * self.likelihood.error)

    @property
    def detected(self) -> Floats:
        """1 for the sizes that results include."""
        rows = self.likelihood(self.fit.number)[2]
        light = self.likelihood.light_shares(self.fit.number).sum(axis=0)
        return detected_sizes(rows, light)


def detected_sizes(rows: Floats, signal: Floats) -> Floats:
    """0 for a rise toward either end of the sizes that only fits noise, and 1 for the others.

    Such a rise gives almost no `signal`, yet it can outnumber or outweigh all real particles.
    `rows` (datum, size) is what each size adds to the data, in standard errors.
    """
    kept = np.ones(len(signal))
    for inward in (np.arange(len(signal)), np.arange(len(signal))[::-1]):
        significant = np.linalg.norm(rows[:, inward].cumsum(axis=1), axis=0) > DETECTION_ERRORS
        faint = inward[: significant.argmax() + 1]
        kept[faint[: signal[faint].argmin()]] = 0
    return kept


def fit_scattering(spline: Spline, scatterers: Scatterers, signal: Signal) -> ScatteringFit:
    """Particles with a known index are taken to be clear for as long as that fits.

    Likelihood alone cannot decide: opaque particles with some fines can mimic any refraction.
    """
    fits = []
    for clarity in CLARITIES if scatterers.index_known else (0.0,):
        fits.append(found := _fit_at(spline, scatterers, signal, clarity))
        residual = abs(found.likelihood.residual(found.fit.number))
        if np.mean(residual > GROSS_MISFIT) < MOST_GROSS_MISFITS:
            break
    return max(fits, key=lambda found: found.log_evidence)


def _fit_at(
    spline: Spline, scatterers: Scatterers, signal: Signal, clarity: float
) -> ScatteringFit:
    matrix, detectors = scatterers.matrix(clarity), len(signal.intensity)
    relative = matrix / _without_spikes(signal.intensity)[:, None]
    # Light fixes no scale, so one channel that counts everything stands in for the chords.
    total, everything = relative.sum(axis=0, keepdims=True), np.ones(1)
    state = fresh_start(spline, relative, np.full(detectors, 1 / detectors))
    number = spline.number(state.coefficients)
    residual = np.log(matrix @ number / signal.intensity)
    residual -= np.median(residual)
    extra, before = np.full(detectors, np.median(abs(residual))), np.zeros(detectors)
    for _ in range(MOST_ROUNDS):
        known = np.hypot(signal.error, scatterers.model_error(number, clarity))
        error = np.hypot(known, extra)
        weight = (DEGREES_OF_FREEDOM + 1) / (DEGREES_OF_FREEDOM + (residual / error) ** 2)
        by_clarity = (scatterers.clear - scatterers.opaque) @ number / (matrix @ number)
        # Only part of the light can be at stake, however bright the refraction would be.
        shared = (CLARITY_ERROR * by_clarity.clip(-1, 1))[:, None]
        likelihood = ScatteringLikelihood.of(matrix, signal.intensity, error, weight, shared)
        fit = fit_counts(spline.informed_by(likelihood), total, everything, state, False)
        state, number, residual = fit.state, fit.number, likelihood.residual(fit.number)
        spent = np.sum((likelihood(number)[2] @ spline.basis @ fit.root) ** 2) + 1
        extra = _extra_error(residual * np.sqrt(detectors / max(detectors - spent, 1)), known)
        if abs(np.log(error**2 / weight) / 2 - before).max() < SETTLED_ERRORS:
            break
        before = np.log(error**2 / weight) / 2
    of_weights = DEGREES_OF_FREEDOM / 2 * np.sum(np.log(weight) - weight)
    log_evidence = fit.log_evidence + np.log(likelihood.whitening.diagonal()).sum() + of_weights
    return ScatteringFit(fit, likelihood, clarity, float(log_evidence))


def _without_spikes(intensity: Floats) -> Floats:
    """For the start alone: the median of each detector and its neighbours, with tame ends."""
    log = np.log(intensity)
    steps = np.diff(log)
    log[0], log[-1] = log[1] - np.median(steps[:5]), log[-2] + np.median(steps[-5:])
    log[1:-1] = np.median([log[:-2], log[1:-1], log[2:]], axis=0)
    return np.exp(log)


def _extra_error(residual: Floats, known: Floats) -> Floats:
    """The most likely relative error that each detector has on top of its known one.

    Faults come in stretches, such as the innermost rings of a beam that is out of line, so it is
    estimated from a detector's neighbourhood.
    """
    trials = np.append(0, np.geomspace(0.003, 3, 100))[:, None]
    variance = known**2 + trials**2
    cost = np.log(variance) + (DEGREES_OF_FREEDOM + 1) * np.log1p(
        residual**2 / variance / DEGREES_OF_FREEDOM
    )
    return trials[gaussian_filter1d(cost, NEIGHBOURHOOD, axis=1).argmin(axis=0), 0]
