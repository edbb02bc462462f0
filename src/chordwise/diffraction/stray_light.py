"""Light on the inner detectors that no particle scattered.

The focused beam has a halo, from the edges of apertures and from dust. The background measurement
removes it only as long as the beam stays put. What is left can have either sign, falls steeply with
the angle, and differs from one detector to the next. Its smooth part looks like coarse particles.
Particles cannot zigzag, so the zigzag tells how large that part may be.
"""

from dataclasses import dataclass, replace

import numpy as np

from chordwise.core.arrays import Floats

ZIGZAG = 0.7  # of one detector about the halo, as a share of it
LARGEST_STEP = 5.0  # factor by which one round may change the size


@dataclass(frozen=True)
class Halo:
    """A power law in the angle, which is flat within `core` times the innermost angle."""

    power: float
    core: float = 0.0

    def relative_to(self, intensity: Floats, angle_rad: Floats, level: float) -> "StrayLight":
        """Stray light that is about `level` times the reading of the innermost detectors."""
        shape = np.hypot(angle_rad / angle_rad[0], self.core) ** -self.power / intensity
        return StrayLight(level * shape / np.median(shape[:3]))


@dataclass(frozen=True)
class StrayLight:
    size: Floats  # its standard deviation on each detector, relative to the reading

    @property
    def covariance(self) -> Floats:
        return np.outer(self.size, self.size) + np.diag((ZIGZAG * self.size) ** 2)

    def resized(self, pull: Floats, freedom: Floats) -> "StrayLight":
        """A step toward the largest marginal likelihood (Wood and Fasiolo 2017).

        `pull` is the residual times its inverse covariance, and `freedom` is the covariance that
        `pull` is expected to have after the fit.
        """
        found, expected = pull @ self.covariance @ pull, np.sum(freedom * self.covariance)
        step = np.sqrt(found / max(expected, 1e-300))
        return replace(self, size=self.size * np.clip(step, 1 / LARGEST_STEP, LARGEST_STEP))
