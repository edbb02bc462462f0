"""A simulated polymorph transformation, crystal by crystal and chord by chord."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from chordwise.core.arrays import Floats
from chordwise.simulation.habits import Habit, Particles, Prism, Spheroid
from chordwise.simulation.probe import Probe
from chordwise.simulation.slurry import Family, Slurry


@dataclass(frozen=True)
class Polymorph:
    """Crystals that keep their aspect ratios while their lengths change at one rate."""

    seeds: Family  # its number_share weighs the polymorphs against each other
    growth_um_s: float
    habit: Habit = field(default_factory=Spheroid)
    nuclei_per_seed: float = 0.0
    nucleation_s: tuple[float, float] = (0.0, 1.0)  # mean and deviation of the time of birth


@dataclass(frozen=True)
class Transformation:
    time_s: Floats
    counts: Floats  # (scan, channel)
    volume_shares: Floats  # (scan, polymorph)
    dv50_um: Floats  # (scan, polymorph); NaN where there are no crystals


@dataclass(frozen=True)
class _Crystals(Slurry):
    """A slurry of these very crystals, in new attitudes at each draw."""

    sizes_um: Floats = field(default_factory=lambda: np.ones((2, 1)))

    def draw(self, count: int, rng: np.random.Generator, length_power: int = 0) -> Particles:
        chance = self.sizes_um[0] ** length_power
        length_um, width_um = rng.choice(self.sizes_um, count, p=chance / chance.sum(), axis=1)
        return replace(super().draw(count, rng), length_um=length_um, width_um=width_um)


BLOCKS_TO_NEEDLES = (
    Polymorph(Family(120, 0.25, 0.8, 0.05), -0.04, Prism(0)),
    Polymorph(Family(40, 0.3, 0.15, 0.1, number_share=1), 0.08, Spheroid(), 3, (900, 400)),
)


def transform(
    polymorphs: Sequence[Polymorph],
    time_s: Floats,
    rng: np.random.Generator,
    first_hits: float = 10_000,
    probe: Probe | None = None,
    tumbling: bool = True,
    crystals: int = 20_000,
) -> Transformation:
    """Scans of a fixed volume of slurry, so that the counts rise and fall with the crystals."""
    probe = probe or Probe()
    histories = [_history(one, time_s, crystals, rng) for one in polymorphs]
    slurries = [
        [
            _Crystals((one.seeds,), one.habit, tumbling, sizes_um[:, sizes_um[0] > 0])
            for one, sizes_um in zip(polymorphs, scan, strict=True)
        ]
        for scan in zip(*histories, strict=True)
    ]
    heights_um = np.array([[_total_height_um(one, rng) for one in scan] for scan in slurries])
    hits = heights_um * first_hits / heights_um[0].sum()
    counts = [
        sum(probe.scan(one, mean, rng) for one, mean in zip(scan, means, strict=True))
        for scan, means in zip(slurries, hits, strict=True)
    ]
    truths = np.array([[_volume_and_dv50(one) for one in scan] for scan in slurries])
    volumes, dv50_um = truths.transpose(2, 0, 1)
    return Transformation(time_s, np.array(counts), volumes / volumes.sum(axis=1)[:, None], dv50_um)


def _history(one: Polymorph, time_s: Floats, crystals: int, rng: np.random.Generator) -> Floats:
    """(scan, length or width, crystal). Those not yet born, or dissolved, have no positive size."""
    seeds = round(crystals * one.seeds.number_share)
    drawn = Slurry((one.seeds,)).draw(seeds + round(seeds * one.nuclei_per_seed), rng)
    start_um = drawn.length_um.copy()
    start_um[seeds:] = -one.growth_um_s * rng.normal(*one.nucleation_s, len(start_um) - seeds)
    length_um = start_um + one.growth_um_s * time_s[:, None]
    return np.stack([length_um, length_um * drawn.width_um / drawn.length_um], axis=1)


def _total_height_um(slurry: _Crystals, rng: np.random.Generator, beams: int = 20_000) -> float:
    """The crystals' summed height across the scan, from the share of near beams that hit."""
    if not slurry.sizes_um.size:
        return 0.0
    near = slurry.draw(beams, rng, length_power=1)
    beam_um = rng.uniform(-0.5, 0.5, beams) * slurry.habit.reach * near.length_um
    hit_share = np.mean(slurry.habit.chords_um(near, beam_um) > 0)
    return float(hit_share * slurry.habit.reach * slurry.sizes_um[0].sum())


def _volume_and_dv50(slurry: _Crystals) -> tuple[float, float]:
    if not slurry.sizes_um.size:
        return 0.0, np.nan
    volume_um3 = slurry.habit.volume_um3(*slurry.sizes_um)
    dv50_um = np.percentile(slurry.sizes_um[0], 50, weights=volume_um3, method="inverted_cdf")
    return float(volume_um3.sum()), float(dv50_um)
