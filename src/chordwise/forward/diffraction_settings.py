"""Settings of laser diffraction."""

from dataclasses import dataclass

from chordwise.setting import Section, setting


@dataclass(frozen=True)
class DiffractionSettings(Section):
    """The optics of laser diffraction measurements. Accepted, but no stage reads them yet."""

    wavelength_um: float | None = setting(None, "Wavelength in vacuum, um", gt=0)
    medium_index: float | None = setting(None, "Refractive index of the medium", ge=1)
    particle_index: float | None = setting(None, "Refractive index of the particles", gt=0)
