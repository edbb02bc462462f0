"""A simulated chord length probe: beams are fired at particles, one at a time."""

from dataclasses import dataclass, field

import numpy as np

from chordwise.core.arrays import Floats
from chordwise.simulation.slurry import Slurry

LARGEST_BATCH = 200_000


@dataclass(frozen=True)
class Probe:
    edges_um: Floats = field(default_factory=lambda: np.logspace(0, 3, 101))
    split_share: float = 0.0  # of chords that a rough surface cuts in two
    half_seen_um: float = 0.0  # half of the chords of this length go unnoticed

    def chords_um(self, slurry: Slurry, hits: int, rng: np.random.Generator) -> Floats:
        """The chords recorded from exactly this many hits."""
        batches: list[Floats] = [np.empty(0)]
        missing = hits
        while missing > 0:
            # A beam passes within reach of a particle in proportion to its length.
            near = slurry.draw(min(3 * missing + 100, LARGEST_BATCH), rng, length_power=1)
            offset = rng.uniform(-0.5, 0.5, len(near.length_um)) * slurry.habit.reach
            cut_um = slurry.habit.chords_um(near, offset * near.length_um)
            batches.append(cut_um[cut_um > 0][:missing])
            missing -= len(batches[-1])
        whole_um = np.concatenate(batches)
        first_part = np.where(rng.random(hits) < self.split_share, rng.random(hits), 1)
        pieces_um = np.append(whole_um * first_part, whole_um * (1 - first_part))
        pieces_um = pieces_um[pieces_um > 0]
        noticed = rng.random(len(pieces_um)) * (1 + (self.half_seen_um / pieces_um) ** 3) < 1
        return pieces_um[noticed]

    def scan(self, slurry: Slurry, mean_hits: float, rng: np.random.Generator) -> Floats:
        """Counts per channel."""
        chords_um = self.chords_um(slurry, int(rng.poisson(mean_hits)), rng)
        return np.histogram(chords_um, self.edges_um)[0].astype(float)
