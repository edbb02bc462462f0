"""The `crystal` section of config.yaml."""

from dataclasses import dataclass

from chordwise.core.errors import InputError
from chordwise.core.setting import Section, setting


@dataclass(frozen=True)
class CrystalSettings(Section):
    """A faceted crystal, from a CIF or from a unit cell and its symmetry."""

    cif: str | None = setting(None, "A CIF file, which gives the cell and the space group")
    cell: tuple[float, ...] = setting(
        (), "The unit cell: [a, b, c, alpha, beta, gamma], with the angles in degrees"
    )
    point_group: str | None = setting(None, "Its symmetry, such as mmm, 2/m or m-3m")
    space_group: str | None = setting(
        None, "In place of the point group, such as P21/c. It adds the absences that BFDH needs"
    )
    forms: tuple[tuple[int, ...], ...] = setting(
        (), "One face of each form, as in [[1, 1, 0], [0, 0, 1]]; [] predicts them by BFDH"
    )
    relative_growth_rates: tuple[float, ...] = setting(
        (), "One for each of the forms, in any unit; [] takes them from BFDH"
    )
    attachment_energies: tuple[float, ...] = setting(
        (), "In place of the growth rates, which are then taken to be in proportion to them"
    )

    @property
    def given(self) -> bool:
        return self != CrystalSettings()


def refusal(key: str, cause: str, remedy: str) -> InputError:
    return InputError("config.yaml", cause, remedy, f"crystal.{key}")
