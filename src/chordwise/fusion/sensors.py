"""The scattering as a sensor beside the chords, under the same particle shapes."""

from dataclasses import dataclass, replace

import numpy as np
import xarray as xr

from chordwise.chords.bayes.model import ChordModel
from chordwise.chords.bayes.solution import Solution
from chordwise.core.arrays import Floats
from chordwise.core.distribution import normalised
from chordwise.diffraction.fit import Scatterers, ScatteringFit, detected_sizes, fit_scattering
from chordwise.diffraction.likelihood import ScatteringLikelihood
from chordwise.diffraction.matrix import Silhouettes
from chordwise.diffraction.optical_bench import bench_of
from chordwise.diffraction.signal import mean_signal
from chordwise.fitting.spline_fit import STRAY_SHARE

# Facets and long axes send refracted light elsewhere than a sphere does, and a fit that trusted
# it would invent fines. This share of it is in doubt, between these aspect ratios.
DOUBT_RATIOS, DOUBT_OF_REFRACTION = (0.6, 0.95), (2.0, 0.1)


@dataclass(frozen=True)
class ScatteringSensor:
    """The scattering under one shape."""

    alone: ScatteringFit
    likelihood: ScatteringLikelihood  # also allows for an error in the instrument's size scale
    ratio_slope: Floats  # (detector, size): of ln(intensity) in ln(aspect ratio)

    def __call__(self, number: Floats, log_ratio_error: Floats) -> tuple[Floats, Floats, Floats]:
        residual, by_number = self.likelihood.whitened(number)
        by_ratio = self.likelihood.whitening @ (
            self.likelihood.light_shares(number) * self.ratio_slope
        )
        return residual + by_ratio @ log_ratio_error, by_number, by_ratio

    def own_solution(self, by_chords: Solution) -> Solution:
        """The sizes by the scattering alone, and the chords that they would give."""
        fit, seen = self.alone.fit, by_chords.observation
        number = fit.number * self.alone.detected
        chords = by_chords.response.counts(seen.case.chords @ number)
        directions = seen.model.spline.basis @ fit.root
        return replace(
            by_chords,
            number=number / chords.sum(),
            log_ratio_error=np.zeros(len(number)),
            fitted=normalised(chords) + STRAY_SHARE,
            number_directions=directions,
            ratio_directions=np.zeros(directions.shape),
        )

    def without_false_ends(self, joint: Solution) -> Solution:
        chords = joint.response.matrix @ joint.observation.case.chords * joint.number
        by_chords = chords * np.sqrt(joint.chords / joint.fitted)[:, None]
        rows = np.vstack([by_chords, self.likelihood(joint.number)[2]])
        return replace(joint, number=joint.number * detected_sizes(rows, chords.sum(axis=0)))


class Diffractometer:
    def __init__(self, model: ChordModel, scattering: xr.Dataset, spheres: xr.Dataset) -> None:
        self.signal, self._attrs = mean_signal(scattering), scattering.attrs
        self._angle_rad = np.radians(spheres["angle_deg"].values[self.signal.lit])
        self._silhouettes = Silhouettes(model.solid, bench_of(scattering), spheres)

    def sensor(self, by_chords: Solution) -> ScatteringSensor:
        """Under that solution's shape. Its sizes only say on which detectors refraction counts."""
        model, case, number = (
            by_chords.observation.model,
            by_chords.observation.case,
            by_chords.number,
        )
        lit, shape = self.signal.lit, (case.probability, model.bins)
        opaque, clear = (matrix[lit] for matrix in self._silhouettes.matrices(*shape))
        scatterers = Scatterers(opaque, clear, "particle_index" in self._attrs, self._angle_rad)
        ratio = np.average(case.ratio, weights=number * model.size_um**2)
        round_ = model.solid.habit == "ellipse" and scatterers.index_known
        doubt = np.interp(ratio if round_ else 0, DOUBT_RATIOS, DOUBT_OF_REFRACTION)
        scatterers = replace(scatterers, shape_doubt=doubt * np.expm1(scatterers.log_gain(number)))
        alone = fit_scattering(model.spline, scatterers, self.signal)
        enlarging = alone.likelihood.response_to_enlarging(alone.fit.number)
        likelihood = alone.likelihood.allowing(self._attrs["size_error"] * enlarging)
        return ScatteringSensor(alone, likelihood, self._silhouettes.response(*shape)[lit])
