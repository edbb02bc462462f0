"""An offline size distribution as a sensor, to calibrate the probe in place of frames."""

from dataclasses import dataclass, replace

import numpy as np
import xarray as xr
from scipy.special import ndtr, ndtri

from chordwise.chords.bayes.data import SampleData
from chordwise.chords.bayes.measures import over_length
from chordwise.core.arrays import Floats
from chordwise.core.distribution import normalised
from chordwise.core.errors import InputError
from chordwise.core.grids import LOG_SIZES, slope_in_log_ratio
from chordwise.readers.sizes.psd import curves_of
from chordwise.reference.repeats import mean_curve
from chordwise.reference.settings import ReferenceSettings

PERCENTS = (5, 15, 30, 50, 70, 85, 95)
# Standard errors: of ln(size) for the whole curve, and of each percentile on a probit scale.
SCALE_ERROR, PERCENTILE_ERROR = 0.03, 0.08


@dataclass(frozen=True)
class ReferenceSensor:
    below: Floats  # (percentile, size): the share of each bin that lies below it
    below_slope: Floats  # in ln(aspect ratio)
    weight: Floats  # of one particle in each bin
    probits: Floats
    whitening: Floats

    def __call__(self, number: Floats, log_ratio_error: Floats) -> tuple[Floats, Floats, Floats]:
        shares = normalised(number * self.weight)
        undersize = ((self.below + self.below_slope * log_ratio_error) @ shares).clip(
            1e-12, 1 - 1e-12
        )
        probits = ndtri(undersize)
        rows = self.whitening * np.sqrt(2 * np.pi) * np.exp(probits**2 / 2)
        by_number = rows @ ((self.below - undersize[:, None]) * shares)
        return (
            self.whitening @ (probits - self.probits),
            by_number,
            rows @ (self.below_slope * shares),
        )


def with_reference(
    data: SampleData, records: xr.Dataset, settings: ReferenceSettings
) -> SampleData:
    """The sample with its reference beside the chords; for a series, beside those of its end."""
    seen, source = data.observations[0], records.attrs["source"]
    if seen.model.prior.attrs["shape_source"] == "searched":
        cause = "it cannot calibrate the probe without the particles' shape"
        raise InputError(source, cause, "Give the sample an aspect_ratio, or frames")
    sizes_um = mean_curve(curves_of(records)).sizes_um(PERCENTS)
    if (known := np.isfinite(sizes_um)).sum() < 3:
        cause = "its classes cover too little of the sample to calibrate the probe"
        raise InputError(source, cause, "Use a reference that spans it, or calibrate with frames")
    basis = records.attrs["size_basis"] if settings.size_basis == "auto" else settings.size_basis
    log_sizes, probits = np.log(sizes_um[known]), ndtri(np.array(PERCENTS)[known] / 100)
    measures = np.log(np.outer(over_length(seen.model, basis), seen.model.size_um))
    table = ndtr((log_sizes[:, None] - measures[:, None]) / (LOG_SIZES[1] - LOG_SIZES[0]) * 2)
    by_volume = str(records["weighting"].values[0]) == "volume"
    chance = normalised(seen.case.probability * (seen.model.unit_volumes if by_volume else 1))
    below, slope = (np.einsum("sr,rps->ps", chance, t) for t in (table, slope_in_log_ratio(table)))
    shift = SCALE_ERROR * np.ptp(probits) / np.ptp(log_sizes)
    whitening = np.linalg.inv(
        np.linalg.cholesky(PERCENTILE_ERROR**2 * np.eye(len(probits)) + shift**2)
    )
    weight = seen.case.volume_um3 if by_volume else np.ones(len(chance))
    sensor = ReferenceSensor(below, slope, weight, probits, whitening)
    return replace(data, observations=[replace(seen, sensors=(sensor,)), *data.observations[1:]])
