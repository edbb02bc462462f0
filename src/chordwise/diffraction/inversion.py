"""The `diffraction` result: the spheres that would scatter as the sample does."""

from collections.abc import Iterator, Sequence

import numpy as np
import xarray as xr

from chordwise.core.arrays import Floats, labelled
from chordwise.core.caveats import warnings_of, with_warnings
from chordwise.core.distribution import (
    PERCENTILE_NAMES,
    describe_statistic,
    normalised,
    size_result,
    size_statistics,
)
from chordwise.core.errors import InputError
from chordwise.core.grids import BINS_PER_DECADE, LOG_SIZES, SIZE_EDGES_UM, SIZES_UM
from chordwise.diffraction.fit import Scatterers, ScatteringFit, fit_scattering
from chordwise.diffraction.signal import Signal, mean_signal, with_scattering_fit
from chordwise.fitting.draws import DRAWS, growth_factor, standard_normal
from chordwise.fitting.intervals import with_interval
from chordwise.fitting.spline_fit import AT_THE_END, END_BINS, FEWEST_BINS, Spline

# q times the diameter, at the first dark ring and where the central spot has just begun to fall.
FIRST_DARK_RING, START_OF_FALL = 7.66, 2.0
POOR_MISFIT, MOST_OUTLIERS = 0.1, 0.25
BINS_IN_A_DOUBLING = round(BINS_PER_DECADE * np.log10(2))
ROUND_ENOUGH = 0.7  # aspect ratio
UNSURE_BY_NUMBER = 2.0  # ratio of the ends of dn50's interval


def sizes_from_scattering(
    scattering: xr.Dataset, spheres: xr.Dataset, aspect_ratio: float | None = None
) -> xr.Dataset:
    """The spheres that would scatter as the sample does.

    Parameters
    ----------
    scattering : xarray.Dataset
        Intensities for each detector, with the optics.
    spheres : xarray.Dataset
        From `sphere_matrices`.
    aspect_ratio : float, optional
        If known from elsewhere. It only decides on a warning.

    Returns
    -------
    xarray.Dataset
        Distributions and percentiles of diameter in um, with 95 % limits.
    """
    signal = mean_signal(scattering)
    bins = sphere_bins(scattering, spheres, signal)
    index_known = "particle_index" in scattering.attrs

    def fit_within(sizes: slice) -> tuple[ScatteringFit, Floats]:
        seen = spheres.isel(detector=signal.lit, size=sizes)
        angle_rad = np.radians(seen["angle_deg"].values)
        scatterers = Scatterers(
            seen["fraunhofer"].values, seen["mie"].values, index_known, angle_rad
        )
        spline = Spline(LOG_SIZES[sizes])
        found = fit_scattering(spline, scatterers, signal)
        return found, _draws(spline, found, sizes)

    found, number = fit_within(bins)
    numbers, messages = [number * _on_whole_grid(found.detected, bins)], []
    if normalised(found.fit.number * SIZES_UM[bins] ** 3)[-END_BINS:].sum() > AT_THE_END:
        messages.append(
            "Mass at the top of the diffraction range: the innermost detectors suggest particles "
            f"of {SIZE_EDGES_UM[bins.stop]:.0f} um or more, or a beam out of line. The intervals "
            "cover ranges that end at half and at twice that size."
        )
        ends = (bins.stop - BINS_IN_A_DOUBLING, min(bins.stop + BINS_IN_A_DOUBLING, len(SIZES_UM)))
        rivals = [number, *(fit_within(slice(bins.start, end))[1] for end in ends)]
        numbers += [rival * (numbers[0][0].cumsum() > 0) for rival in rivals]
    result = _with_intervals(numbers, scattering.attrs["size_error"]).isel(size=bins)
    result = with_scattering_fit(result, spheres, signal, found.likelihood.fitted(found.fit.number))
    result = result.assign(
        fit_error=result["scattering_fit_error"],
        intensity_error=labelled(
            "detector", found.likelihood.error, "1", "relative standard error"
        ),
        clarity=labelled((), found.clarity, "1", "1 for Mie theory, 0 for Fraunhofer theory"),
    )
    messages += [
        *warnings_of(scattering),
        *signal.warnings,
        *scattering_warnings(found, signal),
        *_sphere_warnings(result, index_known, aspect_ratio),
    ]
    return with_warnings(result, messages)


def sphere_bins(scattering: xr.Dataset, spheres: xr.Dataset, signal: Signal) -> slice:
    """The sizes that the lit detectors can tell apart, within any range that was given."""
    q_per_um, attrs = spheres["q_per_um"].values[signal.lit], scattering.attrs
    seen_um = START_OF_FALL / q_per_um.max(), FIRST_DARK_RING / q_per_um.min()
    low_um = max(seen_um[0], attrs.get("size_min_um", 0))
    high_um = min(seen_um[1], attrs.get("size_max_um", np.inf))
    first, end = SIZES_UM.searchsorted([low_um, high_um]).tolist()
    if end - first < FEWEST_BINS:
        raise InputError(
            attrs.get("source", "the scattering data"),
            f"sizes from {low_um:.3g} to {high_um:.3g} um are too narrow a range to fit; its "
            f"detectors see {seen_um[0]:.3g} to {seen_um[1]:.3g} um",
            "Widen diffraction.size_min_um and size_max_um, and check the units of the angles",
        )
    return slice(first, end)


def scattering_warnings(found: ScatteringFit, signal: Signal) -> Iterator[str]:
    misfit, outliers = found.likelihood.misfit(found.fit.number), found.outliers
    if misfit > POOR_MISFIT or len(outliers) > MOST_OUTLIERS * len(signal.intensity):
        yield (
            f"Poor fit to the scattering: a typical detector is missed by {misfit:.0%}, and "
            f"{len(outliers)} by far more. Do not rely on these sizes; check the background, the "
            "optical constants, and that intensities are per solid angle."
        )
    elif len(outliers):
        numbers = ", ".join(map(str, np.flatnonzero(signal.lit)[outliers] + 1))
        yield (
            f"Some detectors fit no distribution: {numbers} (counted from the smallest angle) "
            "were given almost no weight."
        )


def _draws(spline: Spline, found: ScatteringFit, bins: slice) -> Floats:
    """(draw, size) on the whole size grid. Row 0 is the fit itself."""
    directions = spline.basis @ found.fit.root
    change = standard_normal(DRAWS, directions.shape[1]) @ directions.T
    return _on_whole_grid(found.fit.number * growth_factor(change), bins)


def _on_whole_grid(values: Floats, bins: slice) -> Floats:
    return np.pad(np.atleast_2d(values), ((0, 0), (bins.start, len(SIZES_UM) - bins.stop)))


def _with_intervals(numbers: Sequence[Floats], size_error: float) -> xr.Dataset:
    volumes = [number * SIZES_UM**3 for number in numbers]
    result = size_result(
        "diffraction", SIZE_EDGES_UM, numbers[0][0], volumes[0][0], np.nan, "sphere_diameter"
    )
    for weight, amounts in (("number", numbers), ("volume", volumes)):
        name, shares = f"{weight}_fraction", list(map(normalised, amounts))
        result = result.assign(with_interval(name, shares, "1", f"share by {weight}", "size"))
    figures = [size_statistics(SIZE_EDGES_UM, *pair) for pair in zip(numbers, volumes, strict=True)]
    rng = np.random.default_rng(0)
    calibration = np.append(1, rng.lognormal(0, size_error, len(numbers[0]) - 1))
    for name in PERCENTILE_NAMES:
        sizes_um = [figure[name] * calibration for figure in figures]
        result = result.assign(with_interval(name, sizes_um, *describe_statistic(name)))
    return result


def _sphere_warnings(
    result: xr.Dataset, index_known: bool, aspect_ratio: float | None
) -> Iterator[str]:
    if result["volume_fraction"][:END_BINS].sum() > AT_THE_END:
        yield (
            "Mass at the bottom of the diffraction range: it ends at "
            f"{float(result['size_low_um'][0]):.2g} um, and finer particles are not counted."
        )
    if index_known and result["clarity"] < 1:
        yield (
            "Less refracted light than Mie theory expects: the particles were fitted as partly or "
            "wholly opaque. That is usual for rough crystals; for smooth spheres, check "
            "diffraction.particle_index and particle_absorption."
        )
    if aspect_ratio is not None and aspect_ratio < ROUND_ENOUGH:
        yield (
            f"Sphere diameters of elongated particles: at aspect ratio {aspect_ratio:.2g} they "
            "lie between width and length, and some of the fines may not exist."
        )
    if result["dn50_high_um"] > UNSURE_BY_NUMBER * result["dn50_low_um"] or (
        result["number_fraction"][:END_BINS].sum() > AT_THE_END
    ):
        yield (
            "Scattering hardly fixes the figures by number: fines that hold almost no volume "
            "decide them. Use the figures by volume."
        )
