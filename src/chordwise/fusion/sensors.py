"""Fits to the chords and to the scattering under one shape model, alone and together.

Each sensor is first fitted alone, which settles its noise. Were the noise estimated in the joint
fit, a sensor that disagrees would pass for a noisy one and be outvoted without a word.
"""

from dataclasses import dataclass, replace

import numpy as np
import xarray as xr

from chordwise.chords.bayes.hypotheses import DECISIVE_LOG_ODDS, Hypothesis
from chordwise.chords.bayes.model import ChordModel, Optics, ShapeKernel
from chordwise.chords.bayes.optics import BURDEN_OF_PROOF, explain
from chordwise.chords.bayes.result import Solution
from chordwise.chords.bayes.settings import ProbeSettings
from chordwise.core.arrays import Floats, relative_misfit
from chordwise.core.distribution import PERCENTS, normalised, percentiles_um
from chordwise.diffraction.fit import (
    Scatterers,
    ScatteringFit,
    ScatteringLikelihood,
    detected_sizes,
    fit_scattering,
)
from chordwise.diffraction.matrix import Silhouettes
from chordwise.diffraction.optical_bench import bench_of
from chordwise.diffraction.signal import mean_signal
from chordwise.fitting.spline_fit import (
    STRAY_SHARE,
    Fit,
    Likelihood,
    fit_counts,
    fit_from_cold,
    fresh_start,
)

# Facets and long axes send refracted light elsewhere than a sphere does, and a fit that trusted
# it would invent fines. This share of it is in doubt, between these aspect ratios.
DOUBT_RATIOS, DOUBT_OF_REFRACTION = (0.6, 0.95), (2.0, 0.1)


@dataclass(frozen=True)
class ScatteringModel:
    """The scattering under one shape."""

    alone: ScatteringFit
    likelihood: ScatteringLikelihood  # also allows for an error in the instrument's size scale
    response: Floats  # (detector, size): slope of ln(intensity) in ln(aspect ratio)


class Sensors:
    def __init__(
        self, model: ChordModel, shares: Floats, scattering: xr.Dataset, spheres: xr.Dataset
    ) -> None:
        self.model, self.shares, self.signal = model, shares, mean_signal(scattering)
        self._attrs = scattering.attrs
        self._angle_rad = np.radians(spheres["angle_deg"].values[self.signal.lit])
        self._silhouettes = Silhouettes(model.solid, bench_of(scattering), spheres)

    def light(self, by_chords: Solution) -> ScatteringModel:
        """Under that solution's shape. Its sizes only say on which detectors refraction counts."""
        case, number = by_chords.case, by_chords.fit.number
        lit, shape = self.signal.lit, (case.probability, self.model.bins)
        opaque, clear = (matrix[lit] for matrix in self._silhouettes.matrices(*shape))
        scatterers = Scatterers(opaque, clear, "particle_index" in self._attrs, self._angle_rad)
        ratio = np.average(case.ratio, weights=number * self.model.size_um**2)
        round_ = self.model.solid.habit == "ellipse" and scatterers.index_known
        doubt = np.interp(ratio if round_ else 0, DOUBT_RATIOS, DOUBT_OF_REFRACTION)
        scatterers = replace(scatterers, shape_doubt=doubt * np.expm1(scatterers.log_gain(number)))
        alone = fit_scattering(self.model.spline, scatterers, self.signal)
        enlarging = alone.likelihood.response_to_enlarging(alone.fit.number)
        likelihood = alone.likelihood.allowing(self._attrs["size_error"] * enlarging)
        return ScatteringModel(alone, likelihood, self._silhouettes.response(*shape)[lit])

    def by_chords(self, hypothesis: Hypothesis, case: ShapeKernel) -> Solution:
        matrix = case.matrix(hypothesis.optics)
        fit = fit_from_cold(self.model.spline, matrix, self.shares)
        return Solution(hypothesis, case, _without_false_ends(fit, matrix))

    def by_light(
        self, hypothesis: Hypothesis, case: ShapeKernel, light: ScatteringModel
    ) -> Solution:
        fit = light.alone.fit
        number = fit.number * light.alone.detected
        chords = case.matrix(hypothesis.optics) @ number
        fit = replace(
            fit,
            number=number / chords.sum(),
            fitted=normalised(chords) + STRAY_SHARE,
            jacobian=np.zeros((len(chords), len(fit.root))),
        )
        return Solution(hypothesis, case, fit, self._pull(case, light, fit))

    def best_optics(
        self, by_chords: Solution, light: ScatteringModel, probe: ProbeSettings
    ) -> list[Solution]:
        """Joint fits under the likeliest optics, then under those that are not ruled out."""
        spline = self.model.spline.informed_by(light.likelihood)
        own = by_chords.hypothesis.optics
        # The loss of the shortest chords is left as the chords found it: light adds little there.
        probe = replace(probe, half_seen_chord_um=own.half_seen_um)
        found = [
            replace(explanation.optics, half_seen_error_um=own.half_seen_error_um)
            for explanation in explain(spline, by_chords.case, self.shares, probe)
            if abs(explanation.optics.split_share - own.split_share) > 2 * own.split_error
        ]
        trials = [self.together(by_chords, optics, light) for optics in (own, *found)]

        def support(trial: Solution) -> float:
            return trial.fit.log_evidence - BURDEN_OF_PROOF * bool(
                trial.hypothesis.optics.split_share
            )

        trials.sort(key=support, reverse=True)
        return [t for t in trials if support(t) > support(trials[0]) - DECISIVE_LOG_ODDS]

    def together(
        self, by_chords: Solution, optics: Optics, light: ScatteringModel, *others: Likelihood
    ) -> Solution:
        """With the shape and the noise of the chords' own fit."""
        case, spline = by_chords.case, self.model.spline.informed_by(light.likelihood, *others)
        matrix = case.matrix(optics)
        start = replace(fresh_start(spline, matrix, self.shares), chords=by_chords.fit.state.chords)
        fit = fit_counts(spline, matrix, self.shares, start, estimate_noise=False)
        fit = _without_false_ends(fit, matrix, light.likelihood(fit.number)[2])
        hypothesis = replace(by_chords.hypothesis, optics=optics)
        return Solution(hypothesis, case, fit, self._pull(case, light, fit))

    def chord_misfit(self, fit: Fit) -> float:
        return relative_misfit(fit.fitted, self.shares)

    def sizes_in_words(self, solution: Solution) -> str:
        volume = solution.counted_number(self.model) * solution.case.volume_um3
        sizes_um = percentiles_um(self.model.edges_um, volume, PERCENTS)
        return ", ".join(f"{float(f'{size:.3g}'):g}" for size in sizes_um)

    def _pull(self, case: ShapeKernel, light: ScatteringModel, fit: Fit) -> Floats:
        """How each error in the shape would move the fit through the scattering."""
        shares, whitening = light.likelihood.light_shares(fit.number), light.likelihood.whitening
        misfits = whitening @ (shares * light.response) @ case.shape_error.T
        return (whitening @ shares @ self.model.spline.basis).T @ misfits


def _without_false_ends(fit: Fit, matrix: Floats, *other_rows: Floats) -> Fit:
    chords = matrix * fit.number
    rows = np.vstack([chords * np.sqrt(fit.state.chords / fit.fitted)[:, None], *other_rows])
    number = fit.number * detected_sizes(rows, chords.sum(axis=0))
    return replace(fit, number=number, fitted=matrix @ number + STRAY_SHARE)
