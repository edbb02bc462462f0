"""Crystal habits as solids, and their silhouettes. The long axis is x and the view is along z."""

from dataclasses import dataclass
from itertools import combinations, product
from typing import Protocol

import numpy as np

from chordwise.core.arrays import Floats


@dataclass(frozen=True)
class Particles:
    """Sizes and attitudes. The angles are applied in the order roll, tilt, turn."""

    length_um: Floats
    width_um: Floats
    roll: Floats  # about the long axis
    tilt: Floats  # of the long axis, out of the window's plane
    turn: Floats  # within the window's plane


class Habit(Protocol):
    @property
    def reach(self) -> float:
        """No silhouette is longer than this many particle lengths."""

    def volume_um3(self, length_um: Floats, width_um: Floats) -> Floats: ...

    def silhouettes_um(self, particles: Particles) -> np.ndarray:
        """Points x + iy, one row per particle, whose convex hull is its silhouette."""

    def chords_um(self, particles: Particles, beam_y_um: Floats) -> Floats:
        """The length cut by a beam along x at this distance from the centre; 0 for a miss."""


@dataclass(frozen=True)
class Spheroid:
    reach: float = 1.0

    def volume_um3(self, length_um: Floats, width_um: Floats) -> Floats:
        return np.pi * length_um * width_um**2 / 6

    def silhouettes_um(self, particles: Particles) -> np.ndarray:
        a, b = self._semi_axes_um(particles)
        around = np.linspace(0, 2 * np.pi, 120, endpoint=False)
        points = a[:, None] * np.cos(around) + 1j * b[:, None] * np.sin(around)
        return points * np.exp(1j * particles.turn)[:, None]

    def chords_um(self, particles: Particles, beam_y_um: Floats) -> Floats:
        a, b = self._semi_axes_um(particles)
        top_squared = (a * np.sin(particles.turn)) ** 2 + (b * np.cos(particles.turn)) ** 2
        return 2 * a * b / top_squared * np.sqrt(np.maximum(top_squared - beam_y_um**2, 0))

    @staticmethod
    def _semi_axes_um(particles: Particles) -> tuple[Floats, Floats]:
        a, b = particles.length_um / 2, particles.width_um / 2
        return np.sqrt(b**2 + (a**2 - b**2) * np.cos(particles.tilt) ** 2), b


@dataclass(frozen=True)
class Prism:
    """A square rod with a pyramid on each end. A slope of 0 gives flat ends."""

    cap_slope_deg: float = 43.0
    reach: float = float(np.sqrt(3))

    def volume_um3(self, length_um: Floats, width_um: Floats) -> Floats:
        cap_um = self._cap_um(length_um, width_um)
        return width_um**2 * ((length_um - 2 * cap_um) + 2 * cap_um / 3)

    def silhouettes_um(self, particles: Particles) -> np.ndarray:
        tip = particles.length_um[:, None] / 2
        shoulder = tip - self._cap_um(particles.length_um, particles.width_um)[:, None]
        square = np.array([1 + 1j, -1 + 1j, -1 - 1j, 1 - 1j])  # y + iz
        ring = square * (particles.width_um / 2 * np.exp(1j * particles.roll))[:, None]
        along = np.hstack([tip, shoulder.repeat(4, 1), -shoulder.repeat(4, 1), -tip])
        across = np.hstack([0 * tip, ring, ring, 0 * tip])
        tilt = particles.tilt[:, None]
        seen = along * np.cos(tilt) - across.imag * np.sin(tilt) + 1j * across.real
        return seen * np.exp(1j * particles.turn)[:, None]

    def chords_um(self, particles: Particles, beam_y_um: Floats) -> Floats:
        return _across_hulls(self.silhouettes_um(particles), beam_y_um)

    def _cap_um(self, length_um: Floats, width_um: Floats) -> Floats:
        return np.minimum(width_um * np.tan(np.radians(self.cap_slope_deg)), length_um) / 2


@dataclass(frozen=True)
class Plate:
    """A box, thinner than it is wide. Lying flat, it shows its largest face."""

    thickness_ratio: float = 0.2  # over the width
    reach: float = float(np.sqrt(3))

    def volume_um3(self, length_um: Floats, width_um: Floats) -> Floats:
        return length_um * width_um**2 * self.thickness_ratio

    def silhouettes_um(self, particles: Particles) -> np.ndarray:
        x, y, z = np.array(list(product((-0.5, 0.5), repeat=3))).T
        across = np.outer(
            particles.width_um * np.exp(1j * particles.roll), y + 1j * z * self.thickness_ratio
        )
        tilt = particles.tilt[:, None]
        seen = np.outer(particles.length_um, x) * np.cos(tilt) - across.imag * np.sin(tilt)
        return (seen + 1j * across.real) * np.exp(1j * particles.turn)[:, None]

    def chords_um(self, particles: Particles, beam_y_um: Floats) -> Floats:
        return _across_hulls(self.silhouettes_um(particles), beam_y_um)


def _across_hulls(silhouettes_um: np.ndarray, beam_y_um: Floats) -> Floats:
    corners = (silhouettes_um - 1j * beam_y_um[:, None]).T
    entry, exit_ = np.full((2, len(beam_y_um)), np.nan)
    for start, end in combinations(corners, 2):
        cut = np.flatnonzero((start.imag > 0) != (end.imag > 0))
        way = start.imag[cut] / (start.imag[cut] - end.imag[cut])
        x = start.real[cut] * (1 - way) + end.real[cut] * way
        entry[cut], exit_[cut] = np.fmin(entry[cut], x), np.fmax(exit_[cut], x)
    return np.nan_to_num(exit_ - entry)
