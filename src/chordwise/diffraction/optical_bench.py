"""The light and the detectors of a diffraction measurement: all that its matrices depend on."""

from dataclasses import asdict, dataclass

import numpy as np
import xarray as xr

from chordwise.core.arrays import Floats
from chordwise.core.caveats import with_warnings
from chordwise.core.errors import InputError
from chordwise.diffraction.settings import DiffractionSettings

HELIUM_NEON_UM, WATER_INDEX = 0.6328, 1.33
LASER_LIMITS_UM, INDEX_LIMITS = (0.15, 2.0), (0.05, 5.0)
# Standard errors of ln(size). Instruments agree to about the first; the others cover the usual
# lasers (red to near infrared) and media (air to oils) when those had to be assumed.
CALIBRATION_ERROR, ASSUMED_WAVELENGTH_ERROR, ASSUMED_MEDIUM_ERROR = 0.015, 0.1, 0.15
ANGLES_PER_RING = 24


@dataclass(frozen=True)
class Bench:
    wavenumber_per_um: float  # in the medium
    relative_index: float | None  # particle over medium; None if it is not known
    relative_absorption: float
    inner_rad: tuple[float, ...]
    outer_rad: tuple[float, ...]

    def rings(self) -> tuple[Floats, Floats]:
        """Angles across each ring as (detector, angle), and their shares of its solid angle."""
        ways = (np.arange(ANGLES_PER_RING) + 0.5) / ANGLES_PER_RING
        angles = np.outer(self.inner_rad, 1 - ways) + np.outer(self.outer_rad, ways)
        return angles, np.sin(angles) / np.sin(angles).sum(axis=1, keepdims=True)


def with_optics(scattering: xr.Dataset, settings: DiffractionSettings) -> xr.Dataset:
    """The measurement with its optics settled: from the settings, else its file, else assumed."""
    given = {name: value for name, value in asdict(settings).items() if value is not None}
    known = scattering.attrs | given
    errors, messages = [CALIBRATION_ERROR], []
    for name, usual, words, error in (
        ("wavelength_um", HELIUM_NEON_UM, "Laser wavelength", ASSUMED_WAVELENGTH_ERROR),
        ("medium_index", WATER_INDEX, "Refractive index of the medium", ASSUMED_MEDIUM_ERROR),
    ):
        if name not in known:
            known[name] = usual
            # q already contains the wavelength and the medium.
            if "q_per_um" not in scattering.coords:
                errors.append(error)
                messages.append(
                    f"{words} assumed: {usual:g} was used. Sizes from scattering scale with it, "
                    f"so their intervals were widened. Set diffraction.{name}."
                )
    if "particle_index" not in known:
        messages.append(
            "Refractive index of the particles unknown: Fraunhofer theory was used, which is "
            "unreliable below about 25 um, and below 50 um for clear particles. Set "
            "diffraction.particle_index."
        )
    settled = scattering.assign_attrs(known | {"size_error": float(np.linalg.norm(errors))})
    _check_optics(settled)
    return with_warnings(settled, messages)


def bench_of(scattering: xr.Dataset) -> Bench:
    """For a measurement that has been through `with_optics`."""
    attrs, wavenumber = scattering.attrs, _wavenumber_per_um(scattering)
    if "q_per_um" in scattering.coords:
        # Only centres are given, so the rings are taken to touch.
        log_q = np.log(scattering["q_per_um"].values)
        padded = np.pad(log_q, 1, "reflect", reflect_type="odd")
        edges_per_um = np.exp((padded[1:] + padded[:-1]) / 2)
        edges = 2 * np.arcsin(np.minimum(edges_per_um / (2 * wavenumber), 1))
        inner, outer = edges[:-1], edges[1:]
    else:
        inner, outer = (np.radians(scattering[f"angle_{end}_deg"].values) for end in ("min", "max"))
    index, medium = attrs.get("particle_index"), float(attrs["medium_index"])
    return Bench(
        wavenumber,
        None if index is None else float(index) / medium,
        float(attrs.get("particle_absorption", 0)) / medium,
        tuple(inner.tolist()),
        tuple(outer.tolist()),
    )


def _wavenumber_per_um(scattering: xr.Dataset) -> float:
    return float(2 * np.pi * scattering.attrs["medium_index"] / scattering.attrs["wavelength_um"])


def _check_optics(scattering: xr.Dataset) -> None:
    attrs = scattering.attrs
    source = attrs.get("source", "the scattering data")
    for name, (low, high), hint in (
        ("wavelength_um", LASER_LIMITS_UM, "in micrometres, such as 0.6328"),
        ("medium_index", (1.0, INDEX_LIMITS[1]), "such as 1.33 for water"),
        ("particle_index", INDEX_LIMITS, "such as 1.59 for polystyrene"),
    ):
        if not low <= attrs.get(name, low) <= high:
            cause = f"its {name} would be {attrs[name]:g}, which is not {low:g} to {high:g}"
            raise InputError(source, cause, f"Set diffraction.{name}, {hint}")
    contrast = attrs.get("particle_index", 0) - attrs["medium_index"]
    if abs(complex(contrast, attrs.get("particle_absorption", 0))) < 1e-3:
        cause = "particles with the refractive index of the medium would scatter no light"
        raise InputError(source, cause, "Correct diffraction.particle_index or medium_index")
    largest_per_um = 2 * _wavenumber_per_um(scattering)
    if "q_per_um" in scattering.coords and scattering["q_per_um"].max() > largest_per_um:
        cause = f"q exceeds {largest_per_um:.3g} per um, the most that this light can give"
        raise InputError(source, cause, "Give q per um, and check diffraction.wavelength_um")
