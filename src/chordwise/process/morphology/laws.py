"""Rate laws and solubility. Supersaturation is (c - c*) / c*, and c is in g per kg of solvent."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass

import numpy as np
from scipy.interpolate import CubicSpline

from chordwise.core.arrays import Floats

Solubility = Callable[[Floats], Floats]  # g per kg of solvent, from degrees Celsius


@dataclass(frozen=True)
class Growth:
    """A power law for each size of a crystal (Ma, Liu and Wang 2016, Eq. 6). Nothing dissolves.

    Arrays are (..., family): leading axes hold variants, which are simulated side by side.
    """

    rate_um_s: Floats  # at the reference supersaturation and size
    order: Floats
    size_exponent: Floats | float = 0.0
    reference_supersaturation: float = 1.0
    reference_size_um: Floats | float = 100.0

    def at(self, supersaturation: Floats, sizes_um: Floats) -> Floats:
        """Rates in um/s for sizes (class, ..., family) at a supersaturation (...)."""
        drive = np.maximum(supersaturation, 0)[..., None] / self.reference_supersaturation
        by_size = (sizes_um / self.reference_size_um) ** self.size_exponent
        return self.rate_um_s * drive**self.order * by_size


@dataclass(frozen=True)
class Additive:
    """Kubota-Mullin inhibition: an additive covers each family's faces by a Langmuir isotherm."""

    concentration: float
    adsorption: Floats  # per family, in the inverse of the concentration's unit
    effectiveness: Floats  # per family; above 1, part coverage stops a face

    @property
    def growth_left(self) -> Floats:
        bound = self.adsorption * self.concentration
        return np.maximum(1 - self.effectiveness * bound / (1 + bound), 0)


@dataclass(frozen=True)
class Nucleation:
    """Births per kg of solvent and second: rate * supersaturation^order * solids^solids_order."""

    rate_per_kg_s: float
    order: float
    nucleus_um: Floats  # per family
    solids_order: float = 0.0  # of the crystals' mass in g/kg; 0 for primary nucleation

    def at(self, supersaturation: Floats, solids_g_per_kg: Floats) -> Floats:
        drive = np.maximum(supersaturation, 0) ** self.order
        return self.rate_per_kg_s * drive * solids_g_per_kg**self.solids_order


def solubility_through(points: Mapping[float, float]) -> Solubility:
    """A spline of the logarithm, so that two points give the usual exponential curve."""
    temperatures_c, concentrations = np.transpose(sorted(points.items()))
    spline = CubicSpline(temperatures_c, np.log(concentrations))
    return lambda temperature_c: np.exp(spline(temperature_c))
