from dataclasses import replace

import numpy as np
import pytest
from scipy.special import j1, roots_legendre

from chordwise.chords.kernels.hit_weighted import hits_longer
from chordwise.core.grids import LOG_SIZES, SIZE_EDGES_UM, SIZES_UM
from chordwise.diffraction.fraunhofer import REDUCED_Q, diffraction_matrix, unit_patterns
from chordwise.diffraction.matrix import sphere_matrices
from chordwise.diffraction.mie import mie_intensities, mie_matrix
from chordwise.diffraction.optical_bench import Bench
from chordwise.diffraction.rays import refraction_matrix
from chordwise.geometry.solids import Solid
from chordwise.simulation.habits import Prism, Spheroid
from chordwise.simulation.scattering import Diffractometer
from chordwise.simulation.slurry import Family, Slurry


def bench_with(edges_deg):
    edges = np.radians(edges_deg)
    return Bench(2 * np.pi * 1.33 / 0.6328, None, 0, tuple(edges[:-1]), tuple(edges[1:]))


# Test cases 9 and 10 of Wiscombe's program MIEV0.
@pytest.mark.parametrize(
    ("x", "efficiency", "asymmetry"), [(1.0, 0.093923, 0.184517), (100.0, 2.096594, 0.868959)]
)
def test_mie_intensities_add_up_to_published_values(x, efficiency, asymmetry):
    cosine, weight = roots_legendre(300)
    intensity = mie_intensities(1.33 + 1e-5j, np.array([x]), np.arccos(cosine))[:, 0]
    assert 2 * weight @ intensity / x**2 == pytest.approx(efficiency, abs=2e-6)
    assert np.average(cosine, weights=weight * intensity) == pytest.approx(asymmetry, abs=2e-6)


def test_large_absorbing_spheres_scatter_as_fraunhofer_says():
    bench, edges_um = bench_with(np.geomspace(0.01, 0.5, 16)), np.geomspace(200, 250, 5)
    discs = np.tile(unit_patterns(hits_longer(Solid(), 1.0)), (4, 1))
    mie = mie_matrix(1.2 + 0.1j, bench, edges_um).sum(axis=1)
    assert mie == pytest.approx(diffraction_matrix(discs, bench, edges_um).sum(axis=1), rel=0.04)


def test_refracted_rays_carry_mie_theory_on_to_the_largest_spheres(monkeypatch):
    """The change to rays is moved down to sizes at which Mie theory is quick to work out."""
    monkeypatch.setattr("chordwise.diffraction.matrix.RAY_OPTICS_ABOVE", 500.0)
    bench = replace(bench_with(np.geomspace(5, 25, 4)), relative_index=1.2)
    first = SIZES_UM.searchsorted(150)
    bins, edges_um = slice(first, first + 3), SIZE_EDGES_UM[first : first + 4]
    exact = mie_matrix(1.2 + 0j, bench, edges_um).sum(axis=1)
    spheres = sphere_matrices(bench).isel(size=bins).sum("size")
    assert (spheres["fraunhofer"] < exact / 2).all()
    assert spheres["mie"].values == pytest.approx(exact, rel=0.1)
    rays = refraction_matrix(1.2, bench, SIZES_UM[bins]).sum(axis=1)
    assert spheres["fraunhofer"].values + rays == pytest.approx(exact, rel=0.15)


def test_the_chords_of_a_disc_give_the_airy_pattern():
    phase = REDUCED_Q[REDUCED_Q < 40] / 2
    pattern = unit_patterns(hits_longer(Solid(), 1.0))[: len(phase)]
    airy = (np.pi / 2 * j1(phase) / phase) ** 2
    assert pattern * (1 + phase**3) == pytest.approx(airy * (1 + phase**3), abs=0.02)


@pytest.mark.parametrize(
    ("habit", "solid"),
    [
        (Spheroid(), Solid()),
        (Spheroid(), Solid(tumbling=True)),
        (Prism(43), Solid("prism", cap_slope_deg=43)),
    ],
)
def test_elongated_silhouettes_match_particle_by_particle_diffraction(habit, solid, rng):
    instrument, hits = Diffractometer(np.geomspace(0.02, 3, 13)), hits_longer(solid, 0.25)
    slurry = Slurry((Family(80, 0.3, 0.25),), habit, solid.tumbling)
    number = np.exp(-(((LOG_SIZES - np.log(80)) / 0.3) ** 2) / 2)
    bench, patterns = bench_with(instrument.edges_deg), np.tile(unit_patterns(hits), (200, 1))
    light = diffraction_matrix(patterns, bench, SIZE_EDGES_UM) @ number
    areas = [
        abs(np.sum(np.conj(z := hull @ [1, 1j]) * np.roll(z, -1)).imag) / 2
        for hull in solid.silhouettes(0.25, *solid.attitudes(24)[:2])
    ]
    lit_um2 = solid.attitudes(24)[2] @ areas * (number @ SIZES_UM**2)
    expected = instrument.intensity(slurry, 30_000, rng)
    assert light / bench.wavenumber_per_um**2 / lit_um2 == pytest.approx(expected, rel=0.07)
