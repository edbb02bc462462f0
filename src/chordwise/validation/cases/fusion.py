"""Agimelen et al. on data fusion, section 4: false peaks that a second sensor takes away."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np
import xarray as xr

from chordwise.chords.bayes.estimator import estimate
from chordwise.chords.bayes.settings import ProbeSettings
from chordwise.chords.kernels.matrix import chord_matrices
from chordwise.core.distribution import bin_edges
from chordwise.diffraction.inversion import sizes_from_scattering
from chordwise.diffraction.matrix import sphere_matrices
from chordwise.diffraction.optical_bench import bench_of, with_optics
from chordwise.diffraction.settings import DiffractionSettings
from chordwise.fusion.joint import joint_sizes
from chordwise.fusion.pareto import pareto_sizes
from chordwise.reports.figures.canvas import Panel
from chordwise.reports.figures.fusion import pareto_panel, sensors_panel
from chordwise.shape.prior import shape_prior
from chordwise.shape.settings import ShapeModelSettings
from chordwise.simulation.probe import Probe
from chordwise.simulation.scattering import Diffractometer
from chordwise.simulation.slurry import Family, Slurry
from chordwise.validation.checks import Check, Outcome, at_least, at_most, near
from chordwise.validation.ideal_measurements import cld_dataset, exact_shapes

BEADS = Slurry((Family(400, 0.12),))
RODS = Slurry((Family(250, 0.25, 0.25, 0.15),))
SMALL, LARGE = Family(60, 0.15, number_share=40), Family(300, 0.15)
# No simulated bead is below the first size, and no rod is thinner than the second.
BELOW_BEADS_UM, BELOW_RODS_UM, BETWEEN_MODES_UM = 230.0, 10.0, 135.0
SCANS, CHORDS_PER_SCAN, OBJECTS = 5, 20_000, 200

DESCRIPTION = (
    "The two effects in the fusion paper of Agimelen et al., on simulated clear particles. Beads "
    "of 400 µm with half of their chords split give false small particles by the chords. Rods of "
    "250 by 60 µm refract light more widely than spheres do, and give false fines by the "
    "scattering. A third slurry has a true second mode, and split chords too. Shares are "
    "percentages of the volume. The paper shows curves and no figures, so the limits are this "
    "project's: suppressed is at least halved, and removed is cut to a tenth."
)


@dataclass(frozen=True)
class _Results:
    pareto: xr.Dataset
    joint: xr.Dataset
    true_dv50_um: float


def run() -> Outcome:
    rng, instrument = np.random.default_rng(2018), Diffractometer(particle_index=1.59)
    slurries = ((BEADS, 0.5), (RODS, 0.0), (Slurry((SMALL, LARGE)), 0.3))
    light = [with_optics(instrument.measure(s, rng), DiffractionSettings()) for s, _ in slurries]
    spheres = sphere_matrices(bench_of(light[0]))
    beads, rods, mixed = (
        _analyse(slurry, Probe(split_share=split), scattering, spheres, rng)
        for (slurry, split), scattering in zip(slurries, light, strict=True)
    )
    volumes = [f.number_share * f.median_length_um**3 for f in (SMALL, LARGE)]  # equal spreads
    checks = (
        *_false_peak_checks("split beads", beads, "chords", BELOW_BEADS_UM, 5.0, 0.5),
        *_false_peak_checks("rods", rods, "scattering", BELOW_RODS_UM, 0.1, 0.1),
        near(
            "two modes: joint, share of the smaller",
            _percent_below(mixed.joint, "volume_fraction", BETWEEN_MODES_UM),
            100 * volumes[0] / sum(volumes),
            0.1,
        ),
        near("two modes: joint dv50, um", float(mixed.joint["dv50_um"]), mixed.true_dv50_um, 0.05),
    )
    panels = (
        _titled(pareto_panel(beads.pareto), "split_beads", "Beads with split chords"),
        _titled(pareto_panel(rods.pareto), "clear_rods", "Clear rods"),
        _titled(sensors_panel(mixed.joint), "two_modes", "Two true modes"),
    )
    return Outcome(DESCRIPTION, checks, panels)


def _analyse(
    slurry: Slurry,
    probe: Probe,
    scattering: xr.Dataset,
    spheres: xr.Dataset,
    rng: np.random.Generator,
) -> _Results:
    scans = [probe.scan(slurry, CHORDS_PER_SCAN, rng) for _ in range(SCANS)]
    cld = cld_dataset(scans, probe.edges_um)
    prior = shape_prior(exact_shapes(slurry, OBJECTS, rng), None, ShapeModelSettings())
    chords = cld, prior, chord_matrices(cld, prior)
    by_chords = estimate(*chords, ProbeSettings())
    return _Results(
        pareto_sizes(cld, scattering, spheres, sizes_from_scattering(scattering, spheres)),
        joint_sizes(*chords, by_chords, scattering, spheres, ProbeSettings()),
        slurry.true_sizes(rng)["dv50_um"],
    )


def _false_peak_checks(
    name: str, results: _Results, sensor: str, below_um: float, least: float, left: float
) -> Iterator[Check]:
    """The sensor alone must put `least` percent below the size, and the knee leave `left` of it."""
    false = _percent_below(results.pareto, f"{sensor}_volume_fraction", below_um)
    at_knee, in_joint = (
        _percent_below(result, "volume_fraction", below_um)
        for result in (results.pareto, results.joint)
    )
    share = f"share below {below_um:g} um"
    yield at_least(f"{name}: {sensor} alone as spheres, {share}", false, least)
    yield at_most(f"{name}: at the knee, {share}", at_knee, left * false)
    yield at_most(f"{name}: joint, {share}", in_joint, 0.01 * false)
    yield near(
        f"{name}: joint dv50, um", float(results.joint["dv50_um"]), results.true_dv50_um, 0.05
    )


def _percent_below(result: xr.Dataset, name: str, size_um: float) -> float:
    undersize = np.append(0, result[name].values.cumsum())
    return float(100 * np.interp(np.log(size_um), np.log(bin_edges(result)), undersize))


def _titled(panel: Panel, name: str, title: str) -> Panel:
    return replace(panel, file_name=f"{name}.png", title=title, detail=False)
