"""A smooth number distribution from scattered light, on the spline that the chords use.

The errors follow Student's t, which lets a few detectors be far off without pulling the fit.
"""

from dataclasses import dataclass, replace

import numpy as np
from scipy.ndimage import gaussian_filter1d

from chordwise.core.arrays import Floats, Ints
from chordwise.core.distribution import normalised
from chordwise.diffraction.coarse_end import CoarsePrior, brightest_detector, coarseness
from chordwise.diffraction.likelihood import ScatteringLikelihood
from chordwise.diffraction.signal import Signal
from chordwise.diffraction.stray_light import Halo, StrayLight
from chordwise.fitting.spline_fit import Fit, Spline, State, fit_counts, fresh_start

__all__ = [
    "Scatterers",
    "ScatteringFit",
    "ScatteringLikelihood",
    "detected_sizes",
    "fit_scattering",
]

DEGREES_OF_FREEDOM = 4.0
OUTLIER_ERRORS, DETECTION_ERRORS = 4.0, 3.0
NEIGHBOURHOOD = 5.0  # detectors, as a standard deviation
# The share of a clear, smooth particle's refracted light that is seen. Cloudy ones lose it.
CLARITIES, CLARITY_ERROR = (1.0, 0.5, 0.0), 0.1
# The share of the difference between Mie and Fraunhofer theory that is in doubt on a detector.
DOUBT_WITH_INDEX, DOUBT_WITHOUT_INDEX = 0.02, 0.5
GROSS_MISFIT, MOST_GROSS_MISFITS = 0.2, 0.2  # relative, and as a share of the detectors
MOST_ROUNDS, SETTLED_ERRORS = 15, 0.05
SUSPECT_ZIGZAG, SUSPECT_LOG_ODDS = 0.2, 20.0  # the odds are for the whole volume


@dataclass(frozen=True)
class Reading:
    """A way to read the inner detectors. A fit keeps to its start, so each needs its own."""

    halo: Halo
    level: float = 10.0  # of the stray light at the start, over the innermost readings
    coarsest: float = 0.1  # size at the start, over the largest that is resolved
    log_odds: float = 0.0


READINGS = (
    # No stray light. Its odds make up for the spline, which overcharges a separate coarse mode.
    Reading(Halo(3), level=0.0, coarsest=2.0, log_odds=4.0),
    # The halo of a smooth edge, that of a sharp one, and the rarer one of a beam out of focus.
    Reading(Halo(4)),
    Reading(Halo(3)),
    Reading(Halo(6, core=4), log_odds=-5.0),
)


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
class ScatteringFit:
    fit: Fit
    likelihood: ScatteringLikelihood
    clarity: float
    log_evidence: float
    rivals: tuple["ScatteringFit", ...] = ()  # under the other readings of the inner detectors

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
    """The likeliest particles and stray light. The likelihood holds the latter, but no prior.

    Particles with a known index are taken to be clear for as long as that fits. Likelihood alone
    cannot decide: opaque particles with some fines can mimic any refraction.
    """
    prior, fits = CoarsePrior(coarseness(scatterers.opaque, scatterers.angle_rad)), []
    for clarity in CLARITIES if scatterers.index_known else (0.0,):
        read = [_fit_at(spline, prior, scatterers, signal, clarity, one) for one in READINGS]
        found, *others = sorted(read, key=lambda one: -one.log_evidence)
        fits.append(replace(found, rivals=tuple(others)))
        residual = abs(found.likelihood.residual(found.fit.number))
        if np.mean(residual > GROSS_MISFIT) < MOST_GROSS_MISFITS:
            break
    return max(fits, key=lambda found: found.log_evidence)


def _fit_at(
    spline: Spline,
    prior: CoarsePrior,
    scatterers: Scatterers,
    signal: Signal,
    clarity: float,
    reading: Reading,
) -> ScatteringFit:
    matrix, detectors = scatterers.matrix(clarity), len(signal.intensity)
    relative = matrix / _without_spikes(signal.intensity)[:, None]
    # Light fixes no scale, so one channel that counts everything stands in for the chords.
    total, everything = relative.sum(axis=0, keepdims=True), np.ones(1)
    state = _start(spline, relative, prior.coarseness / reading.coarsest)
    stray = reading.halo.relative_to(signal.intensity, scatterers.angle_rad, reading.level)
    number = spline.number(state.coefficients)
    residual = np.log(matrix @ number / signal.intensity)
    residual = (residual - np.median(residual)) / np.hypot(1, stray.size / signal.error)
    extra, before = np.full(detectors, np.median(abs(residual))), np.zeros(detectors)
    for _ in range(MOST_ROUNDS):
        known = np.hypot(signal.error, scatterers.model_error(number, clarity))
        error = np.hypot(known, extra)
        weight = (DEGREES_OF_FREEDOM + 1) / (DEGREES_OF_FREEDOM + (residual / error) ** 2)
        by_clarity = (scatterers.clear - scatterers.opaque) @ number / (matrix @ number)
        # Only part of the light can be at stake, however bright the refraction would be.
        shared = (CLARITY_ERROR * by_clarity.clip(-1, 1))[:, None]
        likelihood = ScatteringLikelihood(matrix, signal.intensity, error, weight, stray, shared)
        likelihood = likelihood.on_any_scale(number)
        fit = fit_counts(spline.informed_by(likelihood, prior), total, everything, state, False)
        state, number, residual = fit.state, fit.number, likelihood.residual(fit.number)
        whitening, taken = likelihood.whitening, likelihood(number)[2] @ spline.basis @ fit.root
        freedom = whitening.T @ (np.eye(detectors) - taken @ taken.T) @ whitening
        spent = np.sum(taken**2) + np.sum(freedom * stray.covariance) + 1
        extra = _extra_error(residual * np.sqrt(detectors / max(detectors - spent, 1)), known)
        now = np.log(error**2 / weight + stray.size**2) / 2
        if abs(now - before).max() < SETTLED_ERRORS:
            break
        before, stray = now, stray.resized(likelihood.pull(number), freedom)
    of_weights = DEGREES_OF_FREEDOM / 2 * np.sum(np.log(weight) - weight)
    log_evidence = fit.log_evidence + np.log(whitening.diagonal()).sum() + of_weights
    log_evidence += reading.log_odds + _plausibility(
        scatterers, signal, extra, stray, prior, number
    )
    return ScatteringFit(fit, likelihood, clarity, float(log_evidence))


def _plausibility(
    scatterers: Scatterers,
    signal: Signal,
    extra: Floats,
    stray: StrayLight,
    prior: CoarsePrior,
    number: Floats,
) -> float:
    """Log odds against a fit for what its evidence overlooks."""
    # An error on the inner detectors alone is stray light. Left to `extra`, it counts twice.
    raised = np.log(np.hypot(signal.error, extra) / np.hypot(signal.error, np.median(extra)))
    # Volume is suspect if its light falls mostly on detectors that zigzag.
    zigzag = extra**2 + stray.covariance.diagonal() - stray.size**2
    brightest = brightest_detector(scatterers.opaque, scatterers.angle_rad)
    suspect = (zigzag / (zigzag + SUSPECT_ZIGZAG**2))[brightest]
    volume = normalised(number * prior.coarseness**3)
    return -float(raised[: len(extra) // 3].clip(0).sum() + SUSPECT_LOG_ODDS * volume @ suspect)


def _start(spline: Spline, relative: Floats, oversize: Floats) -> State:
    """A rough fit to all the light, less the particles whose `oversize` is above 1."""
    rough = fresh_start(spline, relative, np.full(len(relative), 1 / len(relative)))
    fading = np.linalg.lstsq(spline.basis, -np.log1p(oversize.clip(0, 6) ** 8))[0]
    return State(rough.coefficients + fading)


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
