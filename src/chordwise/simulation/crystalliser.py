"""A simulated seeded batch: single crystals grow, in small steps, from a cooling solution."""

from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np

from chordwise.arrays import Floats
from chordwise.simulation.habits import Particles, Prism
from chordwise.simulation.slurry import Family, Slurry

STEP_S = 10.0


@dataclass(frozen=True)
class Suspension(Slurry):
    """The crystals in the vessel at one moment, for the probe and the camera. They lie flat."""

    sizes_um: Floats = field(kw_only=True)  # (2, crystal): lengths and widths

    def draw(self, count: int, rng: np.random.Generator, length_power: int = 0) -> Particles:
        odds = self.sizes_um[0] ** length_power
        length_um, width_um = rng.choice(self.sizes_um, count, p=odds / odds.sum(), axis=1)
        flat = np.zeros(count)
        return Particles(length_um, width_um, flat, flat, rng.uniform(0, 2 * np.pi, count))


class Crystalliser:
    """KDP in water, with second-hand constants. `speed` multiplies length and width growth."""

    def __init__(
        self,
        seeds: Family,
        seeds_g_per_kg: float,
        temperature_c: float,
        rng: np.random.Generator,
        speed: tuple[float, float] = (1.0, 1.0),
        crystals: int = 2000,
    ) -> None:
        self.habit, self.time_s, self.temperature_c = Prism(), 0.0, temperature_c
        drawn = Slurry((seeds,), self.habit).draw(crystals, rng)
        self.sizes_um = np.array([drawn.length_um, drawn.width_um])
        self._speed = np.array(speed)
        self._g_per_um3 = seeds_g_per_kg / self.habit.volume_um3(*self.sizes_um).sum()
        self._total_g_per_kg = self.solubility_g_per_kg(temperature_c) + seeds_g_per_kg

    @staticmethod
    def solubility_g_per_kg(temperature_c: float) -> float:
        return 1000 * (9.3027e-5 * temperature_c**2 - 9.7629e-5 * temperature_c + 0.2087)

    @property
    def concentration_g_per_kg(self) -> float:
        return self._dissolved_g_per_kg(self.sizes_um)

    @property
    def aspect_ratio(self) -> float:
        return float(np.mean(self.sizes_um[1] / self.sizes_um[0]))

    @property
    def suspension(self) -> Suspension:
        return Suspension((), self.habit, sizes_um=self.sizes_um)

    def run_until(self, end_s: float, temperature_c: Callable[[float], Floats | float]) -> None:
        """Follow this temperature against time, by the midpoint rule."""
        while self.time_s < end_s:
            step_s = min(STEP_S, end_s - self.time_s)
            rates = self._rates_um_s(self.sizes_um, float(temperature_c(self.time_s)))
            halfway_um = self.sizes_um + step_s / 2 * rates
            rates = self._rates_um_s(halfway_um, float(temperature_c(self.time_s + step_s / 2)))
            self.sizes_um = self.sizes_um + step_s * rates
            self.time_s += step_s
        self.temperature_c = float(temperature_c(end_s))

    def _dissolved_g_per_kg(self, sizes_um: Floats) -> float:
        return self._total_g_per_kg - self._g_per_um3 * self.habit.volume_um3(*sizes_um).sum()

    def _rates_um_s(self, sizes_um: Floats, temperature_c: float) -> Floats:
        excess = max(
            self._dissolved_g_per_kg(sizes_um) / self.solubility_g_per_kg(temperature_c) - 1, 0
        )
        return (self._speed * [100.75 * excess**1.74, 12.21 * excess**1.48])[:, None]
