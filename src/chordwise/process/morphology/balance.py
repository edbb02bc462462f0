"""The morphological population balance of a batch (Ma, Liu and Wang 2016, Eqs. 3 and 4).

It is solved along its characteristics: classes of like crystals move through the space of sizes, so
no grid smears the distribution. The solute is whatever the crystals have not taken up.

Variants of a batch, on the axes written `...`, share one integration. That makes them cheap, and
their differences free of the noise of step-size control, so they serve as derivatives.
"""

from dataclasses import dataclass, replace

import numpy as np
from scipy.integrate import solve_ivp

from chordwise.core.arrays import Floats
from chordwise.geometry.polyhedra import Crystal
from chordwise.process.morphology.laws import Additive, Growth, Nucleation, Solubility

G_PER_UM3_AT_1_KG_M3 = 1e-15
SEED_CLASSES, NUCLEUS_CLASSES = 12, 41
FEWEST_STEPS = 24  # or a step could leap over the start of cooling
# A face that grows out settles on the crystal's edge within about this time, and so can return.
SETTLING_S = 20.0


@dataclass(frozen=True)
class Substance:
    crystal: Crystal
    solubility: Solubility
    growth: Growth
    density_kg_m3: float = 1000.0  # without nucleation it changes only the number of crystals
    nucleation: Nucleation | None = None
    additive: Additive | None = None

    def faster(self, factors: Floats) -> "Substance":
        """With each family's growth multiplied by factors (..., family)."""
        return replace(self, growth=replace(self.growth, rate_um_s=self.growth.rate_um_s * factors))

    def solids_g_per_kg(self, sizes_um: Floats, number_per_kg: Floats) -> Floats:
        volume_um3 = (self.crystal.volume_um3(sizes_um) * number_per_kg).sum(axis=0)
        return G_PER_UM3_AT_1_KG_M3 * self.density_kg_m3 * volume_um3


@dataclass(frozen=True)
class State:
    """The vessel's content, per kg of solvent."""

    sizes_um: Floats  # (class, ..., family)
    number_per_kg: Floats  # (class, ...)
    concentration_g_per_kg: Floats  # (...)

    @property
    def mean_sizes_um(self) -> Floats:
        return self._mean(self.sizes_um)

    @property
    def aspect_ratios(self) -> Floats:
        """The number mean of each size over the next: width / length, or Eq. 8's two ratios."""
        return self._mean(self.sizes_um[..., :-1] / self.sizes_um[..., 1:])

    def at(self, index: int) -> "State":
        """One entry of the first of the axes `...`, which in a history is time."""
        solute = self.concentration_g_per_kg[index]
        return State(self.sizes_um[:, index], self.number_per_kg[:, index], solute)

    def _mean(self, values: Floats) -> Floats:
        number = self.number_per_kg[..., None]
        return (values * number).sum(axis=0) / number.sum(axis=0)


@dataclass(frozen=True)
class Profile:
    """Temperatures (..., knot), joined by straight lines."""

    time_s: Floats
    temperature_c: Floats

    def at(self, time_s: float | Floats) -> Floats:
        """(...) at one time, or (..., time) at several."""
        place = np.interp(time_s, self.time_s, np.arange(len(self.time_s)))
        knot = np.minimum(place.astype(int), len(self.time_s) - 2)
        before, after = self.temperature_c[..., knot], self.temperature_c[..., knot + 1]
        return before + (place - knot) * (after - before)


def size_classes(sizes_um: Floats, number: Floats, count: int = SEED_CLASSES) -> Floats:
    """Measured sizes (object or bin, family) as equally numerous classes, ordered by the last."""
    order = np.argsort(sizes_um[:, -1])
    below = np.append(0, number[order].cumsum()) / number.sum()
    cuts = np.linspace(0, 1, count + 1)[:, None]
    return count * np.diff(np.diff(np.minimum(below, cuts), axis=1), axis=0) @ sizes_um[order]


def seeded(
    substance: Substance,
    classes_um: Floats,
    seeds_g_per_kg: Floats | float,
    concentration_g_per_kg: Floats | float,
) -> State:
    """A solution with this mass of seeds, in equally numerous classes (class, ..., family)."""
    each = np.ones(classes_um.shape[:-1])
    number = each * seeds_g_per_kg / substance.solids_g_per_kg(classes_um, each)
    return State(substance.crystal.touching(classes_um), number, np.asarray(concentration_g_per_kg))


def supersaturation(substance: Substance, history: State, temperature_c: Floats) -> Floats:
    return history.concentration_g_per_kg / substance.solubility(temperature_c) - 1


def simulate(
    substance: Substance, start: State, profile: Profile, time_s: Floats, tolerance: float = 1e-6
) -> State:
    """The history (time, ...) of a batch that is in the state `start` at the first of `time_s`."""
    if substance.additive:
        substance = substance.faster(substance.additive.growth_left)
    crystal, growth, nucleation = substance.crystal, substance.growth, substance.nucleation
    variants = np.broadcast_shapes(
        profile.temperature_c.shape[:-1], growth.rate_um_s.shape[:-1], start.sizes_um.shape[1:-1]
    )
    sizes_um, number = _spread(start, variants, nucleation)
    total_g_per_kg = start.concentration_g_per_kg + substance.solids_g_per_kg(sizes_um, number)
    seeds, births_s = len(start.sizes_um), np.linspace(time_s[0], time_s[-1], NUCLEUS_CLASSES)
    births_s = births_s.reshape(-1, *[1] * len(variants))

    def unpacked(values: Floats) -> tuple[Floats, Floats]:
        numbers = values[sizes_um.size :].reshape(number.shape) if nucleation else number
        # A trial step of the integrator can overshoot, and sizes never shrink.
        return np.maximum(values[: sizes_um.size].reshape(sizes_um.shape), sizes_um / 2), numbers

    def slopes(now_s: float, values: Floats) -> Floats:
        sizes, numbers = unpacked(values)
        solids = substance.solids_g_per_kg(sizes, numbers)
        drive = (total_g_per_kg - solids) / substance.solubility(profile.at(now_s)) - 1
        rates = growth.at(drive, sizes)
        rates = (crystal.touching(sizes + SETTLING_S * rates) - sizes) / SETTLING_S
        if not nucleation:
            return rates.ravel()
        # Nuclei are shared between the two classes with the nearest birth times.
        age = (now_s - births_s) / (births_s[1] - births_s[0])
        rates[seeds:] *= ((1 + age) / 2).clip(0, 1)[..., None]
        born = np.zeros(numbers.shape)
        born[seeds:] = np.maximum(1 - abs(age), 0) * nucleation.at(drive, np.maximum(solids, 0))
        return np.append(rates, born)

    initial = np.append(sizes_um, number if nucleation else [])
    solution = solve_ivp(
        slopes,
        (time_s[0], time_s[-1]),
        initial,
        t_eval=time_s,
        rtol=tolerance,
        atol=tolerance * np.where(initial > 0, initial, number.max()),
        max_step=np.ptp(time_s) / (NUCLEUS_CLASSES if nucleation else FEWEST_STEPS),
    )
    if not solution.success:
        raise ArithmeticError(f"the population balance could not be solved: {solution.message}")
    sizes, numbers = (np.stack(v, axis=1) for v in zip(*map(unpacked, solution.y.T), strict=True))
    return State(sizes, numbers, total_g_per_kg - substance.solids_g_per_kg(sizes, numbers))


def _spread(
    start: State, variants: tuple[int, ...], nucleation: Nucleation | None
) -> tuple[Floats, Floats]:
    """Sizes and numbers for every variant, with empty classes for the nuclei to come."""
    missing = tuple(range(1, len(variants) + 3 - start.sizes_um.ndim))
    each = np.ones(variants)
    sizes_um = np.expand_dims(start.sizes_um, missing) * each[..., None]
    number = np.expand_dims(start.number_per_kg, missing) * each
    if nucleation:
        empty = np.zeros((NUCLEUS_CLASSES, *variants))
        sizes_um = np.concatenate([sizes_um, empty[..., None] + nucleation.nucleus_um])
        number = np.concatenate([number, empty])
    return sizes_um, number
