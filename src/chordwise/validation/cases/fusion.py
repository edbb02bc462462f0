"""Agimelen et al. on data fusion, section 4: false peaks that a second sensor takes away."""

from collections.abc import Iterator
from dataclasses import replace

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
from chordwise.simulation.surface import SURFACES
from chordwise.validation.checks import Check, Outcome, at_least, at_most, must_fail, near
from chordwise.validation.ideal_measurements import cld_dataset

BEADS = Slurry((Family(400, 0.12),))
RODS = Slurry((Family(250, 0.25, 0.25, 0.15),))
SMALL, LARGE = Family(60, 0.15, number_share=40), Family(300, 0.15)
# No simulated bead is below the first size, and no rod is thinner or shorter than the next two.
BELOW_BEADS_UM, THINNER_THAN_RODS_UM, SHORTER_THAN_RODS_UM = 230.0, 10.0, 100.0
BETWEEN_MODES_UM = 135.0
SCANS, CHORDS_PER_SCAN = 5, 20_000

DESCRIPTION = (
    "The two effects in the fusion paper of Agimelen et al., on simulated clear particles. Beads "
    "of 400 µm with half of their chords split give false small particles by the chords. Rods of "
    "250 by 60 µm refract light more widely than spheres do, and give false fines by the "
    "scattering. Shares are percentages of the volume. The paper shows curves and no figures, so "
    "the limits are this project's: suppressed is at least halved, and removed is cut to a tenth. "
    "The joint method gets those slurries, and one with a true second mode, through a probe that "
    "breaks chords on rough or glassy surfaces. It is told the aspect ratio and has no frames, so "
    "only the scattering can put it right. The result of the chords alone is put through the same "
    "checks, and must fail every one."
)


def run() -> Outcome:
    rng, instrument = np.random.default_rng(2018), Diffractometer(particle_index=1.59)
    mixed = Slurry((SMALL, LARGE))
    light = {
        slurry: with_optics(instrument.measure(slurry, rng), DiffractionSettings())
        for slurry in (BEADS, RODS, mixed)
    }
    spheres = sphere_matrices(bench_of(light[BEADS]))

    def scanned(slurry: Slurry, probe: Probe) -> xr.Dataset:
        scans = [probe.scan(slurry, CHORDS_PER_SCAN, rng) for _ in range(SCANS)]
        return cld_dataset(scans, probe.edges_um)

    def by_pareto(slurry: Slurry, probe: Probe) -> xr.Dataset:
        alone = sizes_from_scattering(light[slurry], spheres)
        return pareto_sizes(scanned(slurry, probe), light[slurry], spheres, alone)

    beads, rods = by_pareto(BEADS, Probe(split_share=0.5)), by_pareto(RODS, Probe())
    checks = [
        *_false_peak_checks("split beads", beads, "chords", BELOW_BEADS_UM, 5.0, 0.5),
        *_false_peak_checks("rods", rods, "scattering", THINNER_THAN_RODS_UM, 0.1, 0.1),
    ]
    volumes = [f.number_share * f.median_length_um**3 for f in (SMALL, LARGE)]  # equal spreads
    for name, slurry, surface, below_um, true_percent in (
        ("beads", BEADS, "rough", BELOW_BEADS_UM, 0.0),
        ("rods", RODS, "glassy", SHORTER_THAN_RODS_UM, 0.0),
        ("two modes", mixed, "rough", BETWEEN_MODES_UM, 100 * volumes[0] / sum(volumes)),
    ):
        cld = scanned(slurry, Probe(surface=SURFACES[surface]))
        prior = shape_prior(None, slurry.families[0].aspect_ratio, ShapeModelSettings())
        chords = cld, prior, chord_matrices(cld, prior)
        alone = estimate(*chords, ProbeSettings())
        joint = joint_sizes(*chords, alone, light[slurry], spheres, ProbeSettings())
        truth = below_um, true_percent, slurry.true_sizes(rng)["dv50_um"]
        checks += _size_checks(f"{surface} {name}: joint", joint, *truth)
        checks += map(must_fail, _size_checks(f"{surface} {name}: chords alone", alone, *truth))
    panels = (
        _titled(pareto_panel(beads), "split_beads", "Beads with split chords"),
        _titled(pareto_panel(rods), "clear_rods", "Clear rods"),
        _titled(sensors_panel(joint), "two_modes", "Two true modes"),
    )
    return Outcome(DESCRIPTION, tuple(checks), panels)


def _false_peak_checks(
    name: str, pareto: xr.Dataset, sensor: str, below_um: float, least: float, left: float
) -> Iterator[Check]:
    """The sensor alone must put `least` percent below the size, and the knee leave `left` of it."""
    false = _percent_below(pareto, f"{sensor}_volume_fraction", below_um)
    at_knee = _percent_below(pareto, "volume_fraction", below_um)
    share = f"share below {below_um:g} um"
    yield at_least(f"{name}: {sensor} alone as spheres, {share}", false, least)
    yield at_most(f"{name}: at the knee, {share}", at_knee, left * false)


def _size_checks(
    name: str, result: xr.Dataset, below_um: float, true_percent: float, true_dv50_um: float
) -> Iterator[Check]:
    share = f"{name}, share below {below_um:g} um"
    percent = _percent_below(result, "volume_fraction", below_um)
    yield near(share, percent, true_percent, 0.1) if true_percent else at_most(share, percent, 1)
    yield near(f"{name}, dv50, um", float(result["dv50_um"]), true_dv50_um, 0.05)


def _percent_below(result: xr.Dataset, name: str, size_um: float) -> float:
    undersize = np.append(0, result[name].values.cumsum())
    return float(100 * np.interp(np.log(size_um), np.log(bin_edges(result)), undersize))


def _titled(panel: Panel, name: str, title: str) -> Panel:
    return replace(panel, file_name=f"{name}.png", title=title, detail=False)
