"""A simulated chord length probe: beams are fired at particles, one at a time."""

from dataclasses import dataclass, field

import numpy as np

from chordwise.core.arrays import Floats
from chordwise.simulation.slurry import Slurry
from chordwise.simulation.surface import Surface

LARGEST_BATCH = 200_000


@dataclass(frozen=True)
class Probe:
    edges_um: Floats = field(default_factory=lambda: np.logspace(0, 3, 101))
    split_share: float = 0.0  # of chords that a rough surface cuts in two
    half_seen_um: float = 0.0  # half of the chords of this length go unnoticed
    surface: Surface | None = None  # gives the probe optics

    def chords_um(self, slurry: Slurry, hits: int, rng: np.random.Generator) -> Floats:
        """The chords recorded from exactly this many hits."""
        batches: list[Floats] = [np.empty(0)]
        missing = hits
        while missing > 0:
            # A beam passes within reach of a particle in proportion to its length.
            near = slurry.draw(min(3 * missing + 100, LARGEST_BATCH), rng, length_power=1)
            offset = rng.uniform(-0.5, 0.5, len(near.length_um)) * slurry.habit.reach
            cut_um = slurry.habit.chords_um(near, offset * near.length_um)
            hit = np.flatnonzero(cut_um > 0)[:missing]
            missing -= len(hit)
            if self.surface:
                batches.append(self.surface.reported_um(cut_um[hit], near.length_um[hit], rng))
            else:
                batches.append(cut_um[hit])
        whole_um = np.concatenate(batches)
        count = len(whole_um)
        first_part = np.where(rng.random(count) < self.split_share, rng.random(count), 1)
        pieces_um = np.append(whole_um * first_part, whole_um * (1 - first_part))
        pieces_um = pieces_um[pieces_um > 0]
        noticed = rng.random(len(pieces_um)) * (1 + (self.half_seen_um / pieces_um) ** 3) < 1
        return pieces_um[noticed]

    def scan(self, slurry: Slurry, mean_hits: float, rng: np.random.Generator) -> Floats:
        """Counts per channel."""
        chords_um = self.chords_um(slurry, int(rng.poisson(mean_hits)), rng)
        return np.histogram(chords_um, self.edges_um)[0].astype(float)
