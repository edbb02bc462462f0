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
from chordwise.diffraction.coarse_end import RESOLVED_UP_TO
from chordwise.diffraction.draws import plausible_numbers
from chordwise.diffraction.fit import Scatterers, ScatteringFit, fit_scattering
from chordwise.diffraction.signal import Signal, mean_signal, with_scattering_fit
from chordwise.diffraction.vendor import vendor_warnings, with_vendor_result
from chordwise.fitting.intervals import with_interval
from chordwise.fitting.spline_fit import AT_THE_END, END_BINS, FEWEST_BINS, Spline

# q times the diameter, at the first dark ring and where the central spot has just begun to fall.
FIRST_DARK_RING, START_OF_FALL = 7.66, 2.0
POOR_MISFIT, MOST_OUTLIERS = 0.1, 0.25
STRONG_STRAY_LIGHT = 0.2  # share of a reading
UNRESOLVED_POWER = 3  # a size k times the resolved limit may be larger by k to this power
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
        return found, _on_whole_grid(plausible_numbers(spline, scatterers, found), sizes)

    found, number = fit_within(bins)
    detected = _on_whole_grid(found.detected, bins)
    resolved_um = RESOLVED_UP_TO / float(spheres["q_per_um"][signal.lit].min())
    numbers, messages = [number * detected], []
    if normalised(found.fit.number * SIZES_UM[bins] ** 3)[-END_BINS:].sum() > AT_THE_END:
        messages.append(
            "Mass at the top of the diffraction range: the light suggests particles of "
            f"{SIZE_EDGES_UM[bins.stop]:.0f} um or more. The intervals cover a range that ends at "
            "twice that size."
        )
        wider = slice(bins.start, min(bins.stop + BINS_IN_A_DOUBLING, len(SIZES_UM)))
        numbers.append(np.where(detected.cumsum() > 0, fit_within(wider)[1], 0))
    result = _with_intervals(numbers, scattering.attrs["size_error"], resolved_um).isel(size=bins)
    result = with_scattering_fit(result, spheres, signal, found.likelihood.fitted(found.fit.number))
    result = result.assign(
        fit_error=result["scattering_fit_error"],
        intensity_error=labelled(
            "detector", found.likelihood.error, "1", "relative standard error"
        ),
        clarity=labelled((), found.clarity, "1", "1 for Mie theory, 0 for Fraunhofer theory"),
        stray_intensity=labelled(
            "detector",
            found.likelihood.stray_shares(found.fit.number) * signal.intensity,
            "1",
            "the part of the fitted intensity that no particle scattered",
        ),
    )
    messages += [
        *vendor_warnings(scattering),
        *_range_warnings(result),
        *warnings_of(scattering, spheres),
        *signal.warnings,
        *scattering_warnings(found, signal),
        *_sphere_warnings(result, index_known, aspect_ratio),
    ]
    return with_warnings(with_vendor_result(result, scattering), messages)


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
    if touched := np.sum(found.likelihood.stray.size > STRONG_STRAY_LIGHT):
        yield (
            f"Stray light on the inner detectors: it can change {touched} of them by over "
            f"{STRONG_STRAY_LIGHT:.0%}. It was fitted and set aside, but it looks like coarse "
            "particles, so their share is uncertain. Clean the windows, align the beam and "
            "measure the background again."
        )


def _on_whole_grid(values: Floats, bins: slice) -> Floats:
    return np.pad(np.atleast_2d(values), ((0, 0), (bins.start, len(SIZES_UM) - bins.stop)))


def _with_intervals(numbers: Sequence[Floats], size_error: float, resolved_um: float) -> xr.Dataset:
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
        # Beyond the limit all sizes scatter much alike, and the prior picks the smallest.
        sizes_um.append(sizes_um[0] * max(sizes_um[0][0] / resolved_um, 1) ** UNRESOLVED_POWER)
        result = result.assign(with_interval(name, sizes_um, *describe_statistic(name)))
    beyond = [normalised(volume) @ (resolved_um < SIZES_UM) for volume in volumes]
    result["resolved_um"] = labelled((), resolved_um, "um", "largest size that the angles resolve")
    meaning = "share of the volume above resolved_um"
    return result.assign(with_interval("unresolved_share", beyond, "1", meaning))


def _range_warnings(result: xr.Dataset) -> Iterator[str]:
    share, resolved_um = float(result["unresolved_share"]), float(result["resolved_um"])
    if share > AT_THE_END:
        beyond = [name[:4] for name in PERCENTILE_NAMES[3:] if result[name] > resolved_um]
        yield (
            f"Unresolved coarse particles: about {share:.0%} of the volume lies above "
            f"{resolved_um:.0f} um, the largest size that these angles resolve. Its sizes are "
            "extrapolated, and may be far larger."
            + (f" Take {', '.join(beyond)} as above that size only." if beyond else "")
        )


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
