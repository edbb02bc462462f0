"""The `pareto` result: the published fusion of chords and scattering, for spheres."""

from dataclasses import dataclass

import numpy as np
import xarray as xr

from chordwise.chords.kernels.li_wilkinson import chord_probabilities, transformation_matrix
from chordwise.chords.measured import POOR_FIT_ERROR, representative_cld, with_cld_fit
from chordwise.core.arrays import Bools, Floats, labelled
from chordwise.core.caveats import warnings_of, with_warnings
from chordwise.core.distribution import bin_edges, normalised, size_result
from chordwise.core.grids import LOG_SIZES, SIZE_EDGES_UM, SIZES_UM
from chordwise.diffraction.inversion import sphere_bins
from chordwise.diffraction.signal import Signal, mean_signal, with_scattering_fit
from chordwise.fitting.spline_fit import FEWEST_BINS
from chordwise.fusion.mixture import Mixtures, Objective
from chordwise.fusion.pareto_curve import pareto_curve

# Repeats of an empty channel have no scatter at all. As a share of the fullest channel.
CHORDS_FLOOR = 0.002
SIZES_PER_BIN = 6
STRAY_CHORDS = 1e-4  # the longest of them set no limit on size
LARGEST_CENTRE = 0.95  # of a mode, as a share of the square-weighted chords
# A detector that no distribution comes within this factor of would outweigh the rest in Eq. 3.
FAULTY_FACTOR = 1.5


@dataclass(frozen=True)
class Problem:
    """Eqs. 2 and 3, over the particles' area in each size bin.

    A log-normal mixture by number is one by area too, and there its weights are of like size.
    """

    bins: slice
    mixtures: Mixtures
    measured: xr.Dataset
    signal: Signal
    faulty: Bools
    chord_matrix: Floats
    light_matrix: Floats
    objectives: tuple[Objective, Objective]


def pareto_problem(
    cld: xr.Dataset,
    scattering: xr.Dataset,
    spheres: xr.Dataset,
    by_light: xr.Dataset,
    series: bool = False,
) -> Problem:
    """`by_light` is the diffraction result. It gives the theory, faults and stray light."""
    signal, measured = mean_signal(scattering), representative_cld(cld, series)
    counts = measured["counts"].values
    bins, mixtures = _sizes_seen_by_both(sphere_bins(scattering, spheres, signal), measured)
    clarity = float(by_light["clarity"])
    light = clarity * spheres["mie"].values + (1 - clarity) * spheres["fraunhofer"].values
    light = light[signal.lit, bins] / SIZES_UM[bins] ** 2
    chords = _sphere_chords(bin_edges(cld, "chord"), bins) / SIZES_UM[bins] ** 2
    scans = cld["counts"].values
    scans = scans[scans.any(axis=1)]
    if series or len(scans) == 1:
        spread = np.sqrt(counts)
    else:
        spread = normalised(scans).std(axis=0, ddof=1) * counts.sum()
    chord_error = np.hypot(spread, CHORDS_FLOOR * counts.max())
    faulty = abs(np.log(by_light["fitted_intensity"].values / signal.intensity)) > np.log(
        FAULTY_FACTOR
    )
    # The fit has no term for stray light, so it is taken off, and counts as an error as well.
    stray = by_light["stray_intensity"].values
    light_error = np.where(faulty, np.inf, np.hypot(signal.error * signal.intensity, stray))
    objectives = (
        Objective(chords / chord_error[:, None], counts / chord_error),
        Objective(light / light_error[:, None], (signal.intensity - stray) / light_error),
    )
    return Problem(bins, mixtures, measured, signal, faulty, chords, light, objectives)


def pareto_sizes(
    cld: xr.Dataset,
    scattering: xr.Dataset,
    spheres: xr.Dataset,
    by_light: xr.Dataset,
    series: bool = False,
) -> xr.Dataset:
    problem = pareto_problem(cld, scattering, spheres, by_light, series)
    bins = problem.bins
    curve = pareto_curve(problem.mixtures, problem.objectives)
    area, size_um = curve.amounts[curve.knee], SIZES_UM[bins]
    edges_um = SIZE_EDGES_UM[bins.start : bins.stop + 1]
    result = size_result(
        "pareto", edges_um, area / size_um**2, area * size_um, 1.0, "sphere_diameter"
    )
    of_chords, of_light = problem.objectives
    result = with_cld_fit(
        result, problem.measured, _at_best_scale(problem.chord_matrix, of_chords, area)
    )
    intensity = _at_best_scale(problem.light_matrix, of_light, area)
    intensity += by_light["stray_intensity"].values
    result = with_scattering_fit(result, spheres, problem.signal, intensity).assign(
        chord_weight=labelled("point", curve.weights, "1", "gamma, the weight on the chords"),
        knee=labelled((), curve.knee, "1", "index of the chosen point"),
        modes=labelled((), curve.modes, "1", "log-normal modes in the mixture"),
    )
    for index, name in enumerate(("chords", "scattering")):
        result[f"{name}_objective"] = labelled(
            "point", curve.objectives[:, index], "1", "0 at the utopia point, 1 at the nadir point"
        )
        result[f"{name}_volume_fraction"] = labelled(
            "size", normalised(curve.alone[index] * size_um), "1", f"from the {name} alone"
        )
    messages = [*warnings_of(problem.measured, scattering), *problem.signal.warnings]
    if problem.faulty.any():
        messages.append(
            f"Detectors left out: {problem.faulty.sum()} fit no distribution of spheres."
        )
    if result["fit_error"] > POOR_FIT_ERROR:
        messages.append(
            f"The knee is a compromise: it misses the chords by {float(result['fit_error']):.0%}. "
            "This method takes every particle for a smooth sphere."
        )
    return with_warnings(result, messages)


def _sphere_chords(chord_edges_um: Floats, bins: slice) -> Floats:
    ways = (np.arange(SIZES_PER_BIN) + 0.5) / SIZES_PER_BIN - 0.5
    diameter_um = np.outer(SIZES_UM[bins], (SIZES_UM[1] / SIZES_UM[0]) ** ways).ravel()
    probabilities = chord_probabilities(chord_edges_um, diameter_um, np.ones((len(diameter_um), 1)))
    matrix = transformation_matrix(probabilities, diameter_um)
    return matrix.reshape(len(matrix), -1, SIZES_PER_BIN).mean(axis=-1)


def _sizes_seen_by_both(by_light: slice, measured: xr.Dataset) -> tuple[slice, Mixtures]:
    """A mode that is hidden from the chords would be free to soak up any misfit of the light.

    A sphere's longest chord is its diameter, so the chords say where the sizes end.
    """
    counts, edges_um = measured["counts"].values, bin_edges(measured, "chord")
    longest_um = edges_um[1 + normalised(counts).cumsum().searchsorted(1 - STRAY_CHORDS)]
    by_volume = normalised(counts * edges_um[1:] ** 2).cumsum()
    centre_um = edges_um[1 + by_volume.searchsorted(LARGEST_CENTRE)]
    if counts[-1] > CHORDS_FLOOR * counts.max():
        longest_um = centre_um = np.inf
    first, end = SIZES_UM.searchsorted([edges_um[0], longest_um]).tolist()
    first = min(max(first, by_light.start), by_light.stop - FEWEST_BINS)
    bins = slice(first, min(max(end + 1, first + FEWEST_BINS), by_light.stop))
    log_sizes = LOG_SIZES[bins]
    largest = np.clip(np.log(centre_um), log_sizes[FEWEST_BINS // 2], log_sizes[-1])
    return bins, Mixtures(log_sizes, float(largest))


def _at_best_scale(matrix: Floats, objective: Objective, area: Floats) -> Floats:
    return matrix @ area * objective.fitted(area).sum() / (objective.matrix @ area).sum()
