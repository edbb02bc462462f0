"""Crystal geometry and the population balance against closed forms."""

from dataclasses import replace

import numpy as np
from scipy.spatial import ConvexHull

from chordwise.geometry import crystals
from chordwise.process.morphology.balance import Profile, State, Substance, seeded, simulate
from chordwise.process.morphology.substances import KDP, POTASH_ALUM
from chordwise.reports.figures.canvas import Panel
from chordwise.reports.figures.morphology_crystal import crystal_figure
from chordwise.validation.checks import Check, Outcome, at_most, near

# Potash alum with two of its three families far out, and the volume at a face distance of 1.
SOLIDS = {
    "cube": ([9, 2, 9], 8),
    "octahedron": ([2, 9, 9], 4 * np.sqrt(3)),
    "rhombic dodecahedron": ([9, 9, 2], 4 * np.sqrt(2)),
}
DURATION_S, SEED_SCALES = 7200.0, np.geomspace(0.6, 1.6, 12)[:, None]

DESCRIPTION = (
    "Volumes of the three solids that are left when two of potash alum's families of faces vanish; "
    "growth at a supersaturation that rises in proportion to time, which has a closed form; and "
    "the solute lost in a two-hour batch against the mass gained, with each crystal's volume taken "
    "anew from the convex hull of its corners. KDP's constants are second-hand, and potash alum's "
    "growth rates are illustrative."
)


def run() -> Outcome:
    checks = [
        near(f"volume of the {name}", float(crystals.POTASH_ALUM.volume_um3(np.array(s))), v, 1e-11)
        for name, (s, v) in SOLIDS.items()
    ]
    checks.append(_closed_form())
    pictures = {}
    for name, substance, seed_um in (
        ("KDP", KDP, [40, 80]),
        ("potash alum", POTASH_ALUM, [100, 115, 108]),
    ):
        start = seeded(substance, SEED_SCALES * seed_um, 3, substance.solubility(np.array(35.0)))
        cooling = Profile(np.array([0, DURATION_S]), np.array([35.0, 25.0]))
        end = simulate(substance, start, cooling, cooling.time_s).at(-1)
        gained = _hull_mass_g_per_kg(substance, end) - _hull_mass_g_per_kg(substance, start)
        lost = float(start.concentration_g_per_kg - end.concentration_g_per_kg)
        checks.append(at_most(f"{name}: gap in the mass balance", abs(gained / lost - 1), 1e-6))
        pictures[f"Seed of {name}"] = substance.crystal, start.mean_sizes_um
        pictures[f"Grown {name}"] = substance.crystal, end.mean_sizes_um
    caption = "The mean crystal before and after cooling from 35 to 25 °C, to one scale."
    panel = Panel("crystals.png", "Simulated crystals", caption, crystal_figure(pictures))
    return Outcome(DESCRIPTION, tuple(checks), (panel,))


def _closed_form() -> Check:
    """Too few seeds to use up any solute, and a solubility that makes supersaturation linear."""
    substance = replace(
        KDP, solubility=lambda temperature_c: 300 / (1 + (30 - temperature_c) / 100)
    )
    start = seeded(substance, SEED_SCALES * [40, 80], 1e-12, 300.0)
    cooling = Profile(np.array([0, DURATION_S]), np.array([30.0, 28.0]))
    grown_um = simulate(substance, start, cooling, cooling.time_s).at(-1).sizes_um - start.sizes_um
    order = KDP.growth.order
    expected_um = KDP.growth.rate_um_s * 0.02**order * DURATION_S / (order + 1)
    error = abs(grown_um / expected_um - 1).max()
    return at_most("size-independent growth: largest error against the closed form", error, 1e-5)


def _hull_mass_g_per_kg(substance: Substance, state: State) -> float:
    volumes_m3 = [
        1e-18 * ConvexHull(substance.crystal.vertices_um(s)).volume for s in state.sizes_um
    ]
    return float(1000 * substance.density_kg_m3 * state.number_per_kg @ volumes_m3)
