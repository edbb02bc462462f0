"""Simulated populations of particles, and their true size figures."""

from dataclasses import dataclass, field

import numpy as np

from chordwise.core.arrays import Floats
from chordwise.simulation.habits import Habit, Particles, Spheroid


@dataclass(frozen=True)
class Family:
    """Particles with log-normal lengths, whose aspect ratio is log-normal at each length."""

    median_length_um: float
    length_spread: float  # standard deviation of ln(length)
    aspect_ratio: float = 1.0  # median, at the median length
    aspect_spread: float = 0.0  # standard deviation of ln(aspect ratio)
    aspect_exponent: float = 0.0  # aspect ratio goes as length to this power
    number_share: float = 1.0


@dataclass(frozen=True)
class Slurry:
    families: tuple[Family, ...]
    habit: Habit = field(default_factory=Spheroid)
    tumbling: bool = False

    def draw(self, count: int, rng: np.random.Generator, length_power: int = 0) -> Particles:
        """Particles drawn with a chance proportional to length to this power."""
        shares = self._moments(length_power)
        sizes = [
            _draw_family(family, members, rng, length_power)
            for family, members in zip(
                self.families, rng.multinomial(count, shares / shares.sum()), strict=True
            )
        ]
        length_um, width_um = rng.permutation(np.hstack(sizes), axis=1)
        return Particles(
            length_um,
            width_um,
            roll=rng.uniform(0, 2 * np.pi, count) * self.tumbling,
            tilt=np.arcsin(rng.uniform(-1, 1, count)) * self.tumbling,
            turn=rng.uniform(0, 2 * np.pi, count),
        )

    def true_sizes(self, rng: np.random.Generator, count: int = 400_000) -> dict[str, float]:
        """Percentiles of length by number and by volume, and means by number."""
        plain, large = self.draw(count, rng), self.draw(count, rng, length_power=3)
        bulk = self.habit.volume_um3(large.length_um, large.width_um) / large.length_um**3
        truth = {
            "aspect_ratio": float(np.mean(plain.width_um / plain.length_um)),
            "mean_length_um": float(plain.length_um.mean()),
            "mean_width_um": float(plain.width_um.mean()),
        }
        for name, lengths_um, weights in (
            ("dn", plain.length_um, None),
            ("dv", large.length_um, bulk),
        ):
            found = np.percentile(lengths_um, [10, 50, 90], weights=weights, method="inverted_cdf")
            truth |= {f"{name}{p}_um": float(v) for p, v in zip((10, 50, 90), found, strict=True)}
        return truth

    def _moments(self, power: int) -> Floats:
        return np.array(
            [
                f.number_share
                * f.median_length_um**power
                * np.exp((power * f.length_spread) ** 2 / 2)
                for f in self.families
            ]
        )


def _draw_family(family: Family, count: int, rng: np.random.Generator, power: int) -> Floats:
    # Weighting a log-normal by a power of its variable only shifts it.
    relative = rng.lognormal(power * family.length_spread**2, family.length_spread, count)
    ratio = family.aspect_ratio * relative**family.aspect_exponent
    ratio = np.minimum(ratio * rng.lognormal(0, family.aspect_spread, count), 1)
    return family.median_length_um * relative * np.stack([np.ones(count), ratio])
