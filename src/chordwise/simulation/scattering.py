"""A simulated laser diffraction instrument: light is scattered by one particle at a time.

Each silhouette diffracts. Clear spheroids also refract, which is followed ray by ray.
"""

from dataclasses import dataclass, field

import numpy as np
import xarray as xr
from scipy.special import j1

from chordwise.core.arrays import Floats
from chordwise.simulation.habits import Habit, Particles, Spheroid
from chordwise.simulation.slurry import Slurry

RAYS_PER_PARTICLE = 20
SPECKLES_PER_RING = 6


@dataclass(frozen=True)
class Diffractometer:
    edges_deg: Floats = field(default_factory=lambda: np.geomspace(0.015, 35, 45))
    wavelength_um: float = 0.6328
    medium_index: float = 1.33
    particle_index: float | None = None  # None for opaque particles
    noise: float = 0.02  # relative, on each detector in each repeat
    stray_light: float = 0.0  # on the innermost ring, over what the particles put there

    def intensity(self, slurry: Slurry, count: int, rng: np.random.Generator) -> Floats:
        """Power per solid angle on each ring, over the power that falls on the particles."""
        # Particles catch light in proportion to their area, so large ones are drawn more often.
        particles = slurry.draw(count, rng, length_power=2)
        weight = particles.length_um**-2.0
        wavenumber = 2 * np.pi * self.medium_index / self.wavelength_um
        cosines = np.cos(np.radians(self.edges_deg))
        cosine = rng.uniform(cosines[1:], cosines[:-1], (count, len(cosines) - 1))
        area_um2, amplitude = _diffracted(
            slurry.habit, particles, wavenumber * np.sqrt(1 - cosine**2)
        )
        power = (wavenumber / (2 * np.pi)) ** 2 * weight @ amplitude**2
        if self.particle_index is not None:
            if not isinstance(slurry.habit, Spheroid):
                raise ValueError("only spheroids can be clear")
            turned, passed = _refracted(particles, self.particle_index / self.medium_index, rng)
            carried = passed * (weight * area_um2)[:, None] / RAYS_PER_PARTICLE
            caught = np.histogram(-turned, -cosines, weights=carried)[0]
            power += caught / (2 * np.pi * -np.diff(cosines))
        return power / (weight @ area_um2)

    def measure(
        self, slurry: Slurry, rng: np.random.Generator, repeats: int = 5, count: int = 20_000
    ) -> xr.Dataset:
        """Noisy repeats with the instrument's optics, as a reader would return them."""
        intensity = self.intensity(slurry, count, rng)
        if self.stray_light:
            # The halo of the beam, with a speckle that is the same in every repeat.
            halo = (self.edges_deg[1] / self.edges_deg[1:]) ** 3
            speckle = rng.gamma(SPECKLES_PER_RING, 1 / SPECKLES_PER_RING, len(halo))
            intensity = intensity + self.stray_light * intensity[0] * halo * speckle
        noisy = intensity * rng.normal(1, self.noise, (repeats, len(intensity)))
        optics = {"wavelength_um": self.wavelength_um, "medium_index": self.medium_index}
        if self.particle_index is not None:
            optics["particle_index"] = self.particle_index
        return xr.Dataset(
            {"intensity": (("repeat", "detector"), noisy)},
            {
                "angle_min_deg": ("detector", self.edges_deg[:-1]),
                "angle_max_deg": ("detector", self.edges_deg[1:]),
            },
            {"source": "simulated", **optics},
        )


def _diffracted(habit: Habit, particles: Particles, q_per_um: Floats) -> tuple[Floats, Floats]:
    """Each silhouette's area, and the modulus of its Fourier transform along y at each q."""
    if isinstance(habit, Spheroid):
        minor = particles.width_um / 2
        major = np.hypot(
            particles.length_um / 2 * np.cos(particles.tilt), minor * np.sin(particles.tilt)
        )
        reach = np.hypot(major * np.sin(particles.turn), minor * np.cos(particles.turn))
        phase, area_um2 = q_per_um * reach[:, None], np.pi * major * minor
        return area_um2, abs(area_um2[:, None] * 2 * j1(phase) / phase)
    # A polygon's width changes linearly between the heights of its corners.
    heights = np.sort(habit.silhouettes_um(particles).imag, axis=1).T * (1 - 1e-9)
    widths = np.array([habit.chords_um(particles, height) for height in heights])
    transform = np.zeros(q_per_um.shape, complex)
    for low, high, change in zip(heights, heights[1:], np.diff(widths, axis=0), strict=False):
        middle, half = (high + low)[:, None] / 2, (high - low)[:, None] / 2
        transform += (
            change[:, None] * np.sinc(q_per_um * half / np.pi) * np.exp(1j * q_per_um * middle)
        )
    return np.trapezoid(widths, heights, axis=0), abs(transform) / q_per_um


def _refracted(
    particles: Particles, index: float, rng: np.random.Generator
) -> tuple[Floats, Floats]:
    """For rays through each spheroid: the cosine of their deflection, and the share that passes."""
    shape = (len(particles.tilt), RAYS_PER_PARTICLE)
    axes = np.stack([particles.length_um, particles.width_um, particles.width_um])[..., None] / 2
    tilt = particles.tilt[:, None] * np.ones(shape)
    beam = np.stack([np.sin(tilt), 0 * tilt, np.cos(tilt)])
    # Scaled by its axes the spheroid is a unit sphere, on which the rays fall evenly too.
    along = _unit(beam / axes)
    sideways = np.stack([along[2], 0 * tilt, -along[0]])
    radius, turn = np.sqrt(rng.random(shape)), rng.uniform(0, 2 * np.pi, shape)
    point = radius * np.cos(turn) * sideways - np.sqrt(1 - radius**2) * along
    point[1] = radius * np.sin(turn)
    inside, entering = _through_surface(beam, -_unit(point / axes), index)
    along = _unit(inside / axes)
    point = point - 2 * (point * along).sum(axis=0) * along
    outside, leaving = _through_surface(inside, _unit(point / axes), 1 / index)
    return (outside * beam).sum(axis=0), entering * leaving


def _through_surface(ray: Floats, normal: Floats, index: float) -> tuple[Floats, Floats]:
    """Snell's and Fresnel's laws, with the normal pointing along the ray."""
    before = (ray * normal).sum(axis=0)
    after = np.sqrt(np.maximum(1 - (1 - before**2) / index**2, 0))
    reflected = ((before - index * after) / (before + index * after)) ** 2 + (
        (index * before - after) / (index * before + after)
    ) ** 2
    return ray / index + (after - before / index) * normal, 1 - reflected / 2


def _unit(vectors: Floats) -> Floats:
    return vectors / np.linalg.norm(vectors, axis=0)
