"""Settings of laser diffraction."""

from dataclasses import dataclass

from chordwise.core.setting import Section, setting


@dataclass(frozen=True)
class DiffractionSettings(Section):
    """Laser diffraction. Null takes a value from the instrument's file, if it is there."""

    wavelength_um: float | None = setting(None, "Wavelength in vacuum, um", gt=0)
    medium_index: float | None = setting(None, "Refractive index of the medium", ge=1)
    particle_index: float | None = setting(
        None, "Refractive index of the particles. Without one, Fraunhofer theory is used", gt=0
    )
    particle_absorption: float | None = setting(
        None, "Imaginary part of the particles' index; 0 for clear particles", ge=0, le=10
    )
    size_min_um: float | None = setting(None, "Smallest sphere diameter that is fitted, um", gt=0)
    size_max_um: float | None = setting(None, "Largest sphere diameter that is fitted, um", gt=0)
