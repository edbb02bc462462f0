"""A simulated seeded batch: single crystals grow, in small steps, from a cooling solution."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from datetime import timedelta
from functools import partial
from pathlib import Path

import numpy as np

from chordwise.core.arrays import Floats
from chordwise.simulation.camera import Camera
from chordwise.simulation.export import RUN_START, write_frame, write_icfbrm
from chordwise.simulation.habits import Particles, Prism
from chordwise.simulation.probe import Probe
from chordwise.simulation.slurry import Family, Slurry

STEP_S = 10.0
CAMERA = Camera()
HITS_PER_SCAN, NOISE_C, NOISE_G_PER_KG = 6000, 0.02, 0.3
SEEDS = Family(80, 0.25, 0.5, 0.1)
# Runs that differ enough to show the kinetics: seeds in g/kg, and temperatures by minute.
RUNS: dict[str, tuple[float, dict[float, float]]] = {
    "slow": (4.0, {0: 35.0, 108: 28.0, 120: 28.0}),
    "fast": (3.0, {0: 35.0, 20: 27.0, 48: 27.0}),
    "stepped": (5.0, {0: 35.0, 45: 33.0, 60: 26.0, 72: 26.0}),
}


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


def record_run(
    folder: Path,
    vessel: Crystalliser,
    cooling: Mapping[float, float],
    rng: np.random.Generator,
    scans: int = 25,
    frames_per_scan: int = 3,
) -> None:
    """Cool through these temperatures by minute, and write cld.csv, frames/ and process.csv."""
    minutes, temperatures_c = np.transpose(list(cooling.items()))
    temperature_c = partial(np.interp, xp=60 * minutes, fp=temperatures_c)
    moments = (scans - 1) * frames_per_scan + 1
    probe, counts, rows = Probe(), [], ["time,temperature_c,concentration_g_per_kg\n"]
    for index, time_s in enumerate(np.linspace(0, 60 * minutes[-1], moments).tolist()):
        vessel.run_until(time_s, temperature_c)
        write_frame(folder / "frames", CAMERA.frame(vessel.suspension, rng), time_s)
        if index % frames_per_scan == 0:
            counts.append(probe.scan(vessel.suspension, HITS_PER_SCAN, rng))
        read_c, read_g_per_kg = rng.normal(
            [vessel.temperature_c, vessel.concentration_g_per_kg], [NOISE_C, NOISE_G_PER_KG]
        )
        clock = RUN_START + timedelta(seconds=round(time_s))
        rows.append(f"{clock},{read_c:.2f},{read_g_per_kg:.2f}\n")
    write_icfbrm(folder / "cld.csv", probe.edges_um, counts, 60 * minutes[-1] / (scans - 1))
    (folder / "process.csv").write_text("".join(rows), encoding="ascii")
