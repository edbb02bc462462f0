"""The balance in principal components against the one that follows every face of every crystal."""

import numpy as np

from chordwise.geometry.polyhedra import Crystal, Family
from chordwise.process.morphology.balance import Profile, State, Substance, seeded, simulate
from chordwise.process.morphology.components import principal_components, simulate_in_components
from chordwise.process.morphology.laws import Growth
from chordwise.process.morphology.substances import POTASH_ALUM
from chordwise.reports.figures.canvas import Panel
from chordwise.reports.figures.morphology_crystal import crystal_figure
from chordwise.validation.checks import Outcome, at_most

COOLING = Profile(np.array([0, 7200.0]), np.array([35.0, 30.0]))
CRYSTALS = 80

DESCRIPTION = (
    "Potash alum (illustrative rates) with each of its 13 pairs of faces at a distance of its own. "
    "The 80 seeds differ in size, in how far the cube's faces are developed and in how flat they "
    "are, and each pair by a further 0.3 %. Larger faces grow faster. The batch cools from 35 to "
    "30 °C in two hours, once with all 13 sizes of every crystal and once in principal components."
)


def run() -> Outcome:
    substance, start = batch(CRYSTALS)
    full, rebuilt = (
        solve(substance, start, COOLING, COOLING.time_s).at(-1)
        for solve in (simulate, simulate_in_components)
    )
    errors = abs(rebuilt.sizes_um / full.sizes_um - 1)
    lost = [float(start.concentration_g_per_kg - s.concentration_g_per_kg) for s in (rebuilt, full)]
    checks = (
        at_most("components", len(principal_components(start.sizes_um)[1]), 3),
        at_most("largest error of any face of any crystal, %", 100 * errors.max(), 2),
        at_most("error of the mass crystallised, %", 100 * abs(lost[0] / lost[1] - 1), 0.1),
    )
    worst = errors.max(axis=1).argmax()
    states = {"Seed": start, "Full balance": full, "Rebuilt from components": rebuilt}
    figure = crystal_figure({k: (substance.crystal, s.sizes_um[worst]) for k, s in states.items()})
    panel = Panel("rebuilt.png", "The crystal that is rebuilt worst", "To one scale.", figure)
    return Outcome(DESCRIPTION, checks, (panel,))


def batch(crystals: int) -> tuple[Substance, State]:
    alum, rng = POTASH_ALUM.crystal, np.random.default_rng(0)
    upper = alum.normals @ [1, 0.1, 0.01] > 0
    normals, form = alum.normals[upper], alum.family_of_face[upper]
    crystal = Crystal({str(i): Family(np.array([n, -n])) for i, n in enumerate(normals)})
    growth = Growth(np.array([0.8, 1.1, 0.95])[form], np.array([1.3, 1.35, 1.33])[form], 0.3)
    substance = Substance(crystal, POTASH_ALUM.solubility, growth, POTASH_ALUM.density_kg_m3)
    size, cube, flat = rng.normal(0, [0.2, 0.04, 0.06], (crystals, 3)).T[..., None]
    shapes = 1 + cube * (form == 1) + flat * normals[:, 2] ** 2
    seeds_um = np.array([100, 115, 108])[form] * np.exp(size) * shapes
    seeds_um *= rng.lognormal(0, 0.003, seeds_um.shape)
    return substance, seeded(substance, seeds_um, 3, substance.solubility(np.array(35.0)))
