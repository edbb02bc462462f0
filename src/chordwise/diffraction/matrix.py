"""Expected intensity per detector from one particle in each size bin."""

from importlib.util import find_spec

import numpy as np
import xarray as xr

from chordwise.chords.kernels.hit_weighted import RELATIVE_CHORDS, hits_longer
from chordwise.core.arrays import Floats, labelled
from chordwise.core.caveats import with_warnings
from chordwise.core.distribution import size_coordinates
from chordwise.core.errors import InputError
from chordwise.core.grids import LOG_SIZES, RATIOS, SIZE_EDGES_UM, SIZES_UM, slope_in_log_ratio
from chordwise.diffraction.fraunhofer import diffraction_matrix, unit_patterns
from chordwise.diffraction.optical_bench import Bench
from chordwise.diffraction.rays import refraction_matrix
from chordwise.geometry.solids import Solid

# Above this size parameter, Mie theory is diffraction plus rays, whose light goes with the area.
RAY_OPTICS_ABOVE, RAY_BINS = 4000.0, 6
# With no index given, this one (a crystal in a solvent) shows where refraction could interfere.
TYPICAL_RELATIVE_INDEX = 1.17
WITHOUT_MIE = (
    "Mie theory is not installed: ray optics judged which detectors refraction could disturb, "
    "which matters below about 25 um. Run `python -m pip install --no-deps miepython`."
)


def sphere_matrices(bench: Bench) -> xr.Dataset:
    """By Mie and by Fraunhofer theory. They depend on no sample, so they can be cached."""
    disc = unit_patterns(hits_longer(Solid(), 1.0))
    fraunhofer = diffraction_matrix(np.tile(disc, (len(SIZES_UM), 1)), bench, SIZE_EDGES_UM)
    mie = _clear_spheres(bench, fraunhofer)
    angles, shares = bench.rings()
    angle_rad, dims = (angles * shares).sum(axis=1), ("detector", "size")
    q_per_um = 2 * bench.wavenumber_per_um * np.sin(angle_rad / 2)
    spheres = xr.Dataset(
        {
            "mie": labelled(dims, mie, "1", "intensity from one sphere"),
            "fraunhofer": labelled(dims, fraunhofer, "1", "intensity from one opaque disc"),
        },
        size_coordinates(SIZE_EDGES_UM)
        | {
            "angle_deg": labelled("detector", np.degrees(angle_rad), "degree", "in the medium"),
            "q_per_um": labelled("detector", q_per_um, "1/um", "scattering vector"),
        },
    )
    return with_warnings(spheres, [] if has_mie_theory() else [WITHOUT_MIE])


def has_mie_theory() -> bool:
    return find_spec("miepython") is not None


def _clear_spheres(bench: Bench, fraunhofer: Floats) -> Floats:
    if not has_mie_theory():
        if bench.relative_index is None:
            # Here it only shows which detectors to doubt, and rays can do that.
            return fraunhofer + refraction_matrix(TYPICAL_RELATIVE_INDEX, bench, SIZES_UM)
        raise InputError(
            "diffraction.particle_index",
            "the particles have a refractive index, from this setting or from the instrument's "
            "file, and Mie theory needs the package miepython, which is not installed",
            "Run `python -m pip install --no-deps miepython`; it works without numba",
        )
    from chordwise.diffraction.mie import mie_matrix

    exact = int(np.searchsorted(bench.wavenumber_per_um * SIZES_UM / 2, RAY_OPTICS_ABOVE))
    index = complex(bench.relative_index or TYPICAL_RELATIVE_INDEX, bench.relative_absorption)
    mie = mie_matrix(index, bench, SIZE_EDGES_UM[: exact + 1])
    rays = ((mie - fraunhofer[:, :exact]) / SIZES_UM[:exact] ** 2)[:, -RAY_BINS:].mean(axis=1)
    return np.hstack([mie, fraunhofer[:, exact:] + np.outer(rays.clip(0), SIZES_UM[exact:] ** 2)])


class Silhouettes:
    """Scattering by the particles of a shape prior."""

    def __init__(self, solid: Solid, bench: Bench, spheres: xr.Dataset) -> None:
        hits = np.array([hits_longer(solid, ratio) for ratio in RATIOS])
        self._bench, self._patterns = bench, unit_patterns(hits)
        self._area, self._calliper = np.trapezoid(hits, RELATIVE_CHORDS), hits[:, 0]
        self._log_gain = np.log(spheres["mie"].values / spheres["fraunhofer"].values)

    def matrices(self, probability: Floats, bins: slice) -> tuple[Floats, Floats]:
        """(detector, size) if the particles are opaque, and if they are as clear as the spheres.

        Refracted light goes with the area and diffracted light with the perimeter, so a particle
        gains by refraction what the sphere with the same area / perimeter gains.
        """
        edges_um = SIZE_EDGES_UM[bins.start : bins.stop + 1]
        opaque = diffraction_matrix(probability @ self._patterns, self._bench, edges_um)
        thickness = 4 / np.pi * (probability @ self._area) / (probability @ self._calliper)
        alike = LOG_SIZES[bins] + np.log(thickness)
        gain = np.exp([np.interp(alike, LOG_SIZES, row) for row in self._log_gain])
        return opaque, opaque * gain

    def response(self, probability: Floats, bins: slice) -> Floats:
        """(detector, size): the slope of ln(intensity) in ln(aspect ratio)."""
        step = 0.01
        fatter = self._patterns + step * slope_in_log_ratio(self._patterns)
        edges_um = SIZE_EDGES_UM[bins.start : bins.stop + 1]
        before, after = (
            diffraction_matrix(probability @ patterns, self._bench, edges_um)
            for patterns in (self._patterns, fatter)
        )
        return np.log(after / before) / step
