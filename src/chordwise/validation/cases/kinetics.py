"""Kinetics from three simulated runs, measured as real ones are, against a fourth run."""

import tempfile
from pathlib import Path

import numpy as np
import xarray as xr

from chordwise.campaign.settings import Settings
from chordwise.chords.bayes.estimator import estimate
from chordwise.chords.kernels.matrix import chord_matrices
from chordwise.imaging.detectors.detect import detect_objects
from chordwise.imaging.frames.folder import list_frames
from chordwise.imaging.measures.shapes import describe_shapes
from chordwise.process.morphology.balance import Profile, seeded, simulate
from chordwise.process.morphology.kinetics import identify, restored_model
from chordwise.process.morphology.runs import SIDES, measured_run
from chordwise.process.morphology.settings import MorphologySettings
from chordwise.process.morphology.substances import KDP
from chordwise.process.trends.series import follow_run
from chordwise.readers.chords.cld import read_cld
from chordwise.readers.logs.process_log import read_log
from chordwise.reports.figures.morphology_kinetics import kinetics_panels
from chordwise.shape.prior import shape_prior
from chordwise.simulation.crystalliser import CAMERA, RUNS, SEEDS, Crystalliser, record_run
from chordwise.validation.checks import Outcome, near

# It ends while it cools, so its sizes depend on the kinetics and not on the solubility alone.
FOURTH_SEEDS_G_PER_KG, FOURTH = 2.0, Profile(np.array([0, 600, 1500.0]), np.array([37, 36, 29.0]))
SOLUBILITY = {t: round(Crystalliser.solubility_g_per_kg(t), 1) for t in (20.0, 25, 30, 35, 40)}

DESCRIPTION = (
    "Three seeded batches of KDP are simulated crystal by crystal, with second-hand constants. "
    "Their frames, chord exports and noisy process tables are written as files, and go through "
    "the default detector and the bayes inversion. The fitted kinetics then predict a fourth batch "
    "from its seed mass, solution and cooling, with the seed sizes that the runs measured."
)


def run(seed: int = 7) -> Outcome:
    rng, runs = np.random.default_rng(seed), {}
    settings = MorphologySettings(solubility_g_per_kg=SOLUBILITY, crystal="kdp")
    for name, (seeds_g_per_kg, cooling) in RUNS.items():
        with tempfile.TemporaryDirectory() as scratch:
            record_run(Path(scratch), Crystalliser(SEEDS, seeds_g_per_kg, 35, rng), cooling, rng)
            runs[name] = _measure(Path(scratch))
    kinetics = identify(runs, settings)

    vessel = Crystalliser(SEEDS, FOURTH_SEEDS_G_PER_KG, FOURTH.temperature_c[0], rng)
    substance = restored_model(kinetics, settings).substance(kinetics["unknowns"].values[0])
    seeds_um = np.mean([one["seeds_um"].values for one in runs.values()], axis=0)
    start = seeded(substance, seeds_um, FOURTH_SEEDS_G_PER_KG, vessel.concentration_g_per_kg)
    end = simulate(substance, start, FOURTH, FOURTH.time_s).at(-1)
    vessel.run_until(FOURTH.time_s[-1], FOURTH.at)
    true_um = vessel.sizes_um.mean(axis=1)[::-1]
    true_rates = KDP.growth.at(kinetics["reference_supersaturation"].values, true_um)
    checks = []
    for i, side in enumerate(SIDES):
        rate = float(kinetics["estimate"].sel(parameter=f"{side}_rate_um_s"))
        checks += [
            near(f"fourth run: final mean {side}, um", end.mean_sizes_um[i], true_um[i], 0.1),
            near(
                f"growth of the {side} at the runs' supersaturation, um/s", rate, true_rates[i], 0.2
            ),
        ]
    return Outcome(DESCRIPTION, tuple(checks), tuple(kinetics_panels(kinetics, runs)))


def _measure(folder: Path) -> xr.Dataset:
    defaults = Settings()
    objects = detect_objects(list_frames(folder / "frames", defaults.frames), defaults.detection)
    shapes = describe_shapes(objects, CAMERA.pixel_size_um, defaults.shapes)
    cld = read_cld(folder / "cld.csv", defaults.reading)
    prior = shape_prior(shapes, None, defaults.shape_model, series=True)
    matrices = chord_matrices(cld, prior)
    final = estimate(cld, prior, matrices, defaults.probe, series=True)
    trend = follow_run(cld, prior, matrices, final, defaults.series)
    process = read_log(folder / "process.csv", concentration=True)
    return measured_run(trend, process, SOLUBILITY)
