"""Errors of every method, and the coverage of the intervals, on simulated slurries.

    python benchmarks/accuracy.py [--samples N] [--published N] [--exact-shapes]

Each slurry has its own random size, spread, shape and number of chords. Its chords are sampled
particle by particle, once by an ideal probe and once by one with optics and a random surface. Its
frames are drawn and go through the default detector. No method is told anything about the probe,
the habit or the orientation. It prints the tables of docs/accuracy.md.
"""

import argparse
import tempfile
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from dataclasses import replace
from functools import partial
from pathlib import Path

import numpy as np
import xarray as xr
from tqdm import tqdm

from chordwise.campaign.in_memory import estimate_sizes
from chordwise.campaign.settings import Settings
from chordwise.chords.bayes.calibration import calibrate
from chordwise.chords.bayes.data import sample_data
from chordwise.chords.bayes.estimator import estimate
from chordwise.chords.kernels.matrix import chord_matrices
from chordwise.core.distribution import PERCENTILE_NAMES
from chordwise.fitting.intervals import limit_name
from chordwise.imaging.detectors.detect import detect_objects
from chordwise.imaging.frames.folder import list_frames
from chordwise.imaging.measures.shapes import describe_shapes
from chordwise.readers.chords.statistics import square_weighted_mean_um
from chordwise.reports.verdicts import LARGEST_RELIABLE_ERROR, RELIABLE, findings_of, verdict_cells
from chordwise.reports.warning_codes import CHECK, DO_NOT_USE
from chordwise.shape.image_sizes import sizes_from_images, untilted
from chordwise.shape.prior import shape_prior
from chordwise.simulation.camera import Camera
from chordwise.simulation.export import write_frame
from chordwise.simulation.habits import Plate, Prism, Spheroid
from chordwise.simulation.probe import Probe
from chordwise.simulation.slurry import Family, Slurry
from chordwise.simulation.surface import SURFACES
from chordwise.validation.ideal_measurements import cld_dataset, exact_shapes

KINDS = ("beads", "needles", "prisms", "rods", "tumbling", "plates", "two modes", "skewed")
# "Calibrated" is a slurry of another size with no frames; "uncalibrated" is told only the ratio.
MAIN = ("real probe", "ideal probe", "images", "calibrated", "uncalibrated")
OTHERS = ("method1", "method2", "chords")
FRAMES = 60

# By method and figure: the value and its two limits, over the truth.
Scores = dict[str, dict[str, tuple[float, float, float]]]
Verdicts = dict[str, str]


def random_slurry(kind: str, rng: np.random.Generator) -> Slurry:
    def between(low: float, high: float) -> float:
        return float(np.exp(rng.uniform(np.log(low), np.log(high))))

    def family(low_ratio: float, high_ratio: float) -> Family:
        shape = between(low_ratio, high_ratio), between(0.1, 0.3), rng.uniform(-0.3, 0.1)
        return Family(between(60, 250), between(0.2, 0.45), *shape)

    prism = Prism(rng.uniform(0, 50))
    if kind == "beads":
        return Slurry((Family(between(40, 300), between(0.1, 0.4)),))
    if kind == "two modes":
        short = Family(between(40, 70), between(0.12, 0.25), between(0.6, 0.9), 0.08)
        long = Family(between(200, 350), between(0.12, 0.25), between(0.15, 0.4), 0.1)
        return Slurry((short, replace(long, number_share=between(0.1, 0.5))))
    if kind == "skewed":  # a tail of fines, so that the distribution is far from log-normal
        main = family(0.3, 0.7)
        tail = replace(main, median_length_um=0.45 * main.median_length_um, length_spread=0.55)
        return Slurry((main, replace(tail, number_share=between(0.3, 1.5))))
    return {
        "needles": Slurry((family(0.1, 0.35),)),
        "prisms": Slurry((family(0.3, 0.6),), prism),
        "rods": Slurry((family(0.1, 0.25),), prism),
        "plates": Slurry((family(0.5, 0.8),), Plate(between(0.1, 0.3)), True),
        "tumbling": Slurry((family(0.15, 0.5),), prism if rng.random() < 0.5 else Spheroid(), True),
    }[kind]


def imaged(slurry: Slurry, camera: Camera, rng: np.random.Generator) -> xr.Dataset:
    defaults = Settings()
    with tempfile.TemporaryDirectory() as folder:
        for second in range(FRAMES):
            write_frame(Path(folder), camera.frame(slurry, rng), second)
        objects = detect_objects(list_frames(Path(folder), defaults.frames), defaults.detection)
    return describe_shapes(objects, camera.pixel_size_um, defaults.shapes)


def score(seed: int, published: int, exact: bool) -> tuple[Scores, Verdicts]:
    kind, rng = KINDS[seed % len(KINDS)], np.random.default_rng(seed)
    slurry = random_slurry(kind, rng)
    truth = slurry.true_sizes(rng)
    ideal = Probe(half_seen_um=rng.choice([0, 3]))
    real = Probe(surface=list(SURFACES.values())[(seed + seed // len(KINDS)) % len(SURFACES)])
    hits, factor = 10 ** rng.uniform(4, 5), rng.choice([0.6, 1.6])
    resized = [replace(f, median_length_um=factor * f.median_length_um) for f in slurry.families]
    other = replace(slurry, families=tuple(resized))
    by_ideal, by_real, of_other = (
        cld_dataset(probe.scan(scanned, hits, rng), probe.edges_um)
        for probe, scanned in ((ideal, slurry), (real, slurry), (real, other))
    )
    # The magnification suits the sample, as an operator would choose it.
    camera = Camera(
        pixel_size_um=truth["dv50_um"] / rng.uniform(110, 190), dark_objects=rng.random() < 0.5
    )
    if exact:
        shapes = exact_shapes(slurry, 300, rng, 300 * camera.pixel_size_um**2)
    else:
        shapes = imaged(slurry, camera, rng)
    # What the API's functions do, with the costly prior worked out once for them all.
    defaults = Settings()
    prior = shape_prior(shapes, None, defaults.shape_model)
    matrices = chord_matrices(by_real, prior)
    calibration = calibrate([sample_data(by_real, prior, matrices, False)], defaults.probe)
    results = {
        "real probe": estimate(by_real, prior, matrices, defaults.probe),
        "ideal probe": estimate(by_ideal, prior, matrices, defaults.probe),
        "images": sizes_from_images(untilted(shapes, prior)),
        "calibrated": estimate_sizes("bayes", of_other, None, None, defaults, None, calibration),
        "uncalibrated": estimate_sizes("bayes", by_real, None, truth["aspect_ratio"], defaults),
    }
    for method in OTHERS[:2] * (seed < published and not exact):
        results[method] = estimate_sizes(method, by_real, shapes, None, defaults)
    scores: Scores = {}
    for method, result in results.items():
        true = other.true_sizes(rng) if method == "calibrated" else truth
        scores[method] = {name: relative(result, name, true[name]) for name in PERCENTILE_NAMES}
    mean_um = float(square_weighted_mean_um(by_real)[0])
    scores["chords"] = {"dv50_um": (mean_um / truth["dv50_um"], np.nan, np.nan)}
    return scores, {m: verdict_cells(findings_of(results[m]))["verdict"] for m in MAIN}


def relative(result: xr.Dataset, name: str, truth_um: float) -> tuple[float, float, float]:
    names = name, limit_name(name, "low"), limit_name(name, "high")
    value, low, high = (float(result.get(key, np.nan)) / truth_um for key in names)
    return value, low, high


def print_table(header: list[str], rows: dict[str, list[str]]) -> None:
    print("\n| " + " | ".join(header) + " |\n" + "|---" * len(header) + "|")
    for name, cells in rows.items():
        print(f"| {name} | " + " | ".join(cells) + " |")


def report(scores: list[Scores]) -> None:
    def gathered(method: str, name: str, kind: str | None = None) -> np.ndarray:
        chosen = scores[KINDS.index(kind) :: len(KINDS)] if kind else scores
        return np.array([s[method][name] for s in chosen if method in s]).reshape(-1, 3)

    def errors(method: str, name: str, kind: str) -> str:
        percent = 100 * (gathered(method, name, kind)[:, 0] - 1)
        return f"{np.median(percent):+.1f} ({abs(percent).max():.0f})" if len(percent) else "-"

    def by_kind(cell: Callable[[str, str], str], columns: tuple[str, ...]) -> None:
        print_table(["Slurry", *columns], {k: [cell(c, k) for c in columns] for k in KINDS})

    by_kind(lambda method, kind: errors(method, "dv50_um", kind), MAIN + OTHERS)
    by_kind(lambda name, kind: errors("real probe", name, kind), PERCENTILE_NAMES)
    rows = {}
    for method in MAIN:
        limits = [gathered(method, name)[:, 1:].T for name in PERCENTILE_NAMES]
        rows[f"{method}: holds the truth, %"] = [
            f"{100 * np.mean((a <= 1) & (b >= 1)):.0f}" for a, b in limits
        ]
        rows[f"{method}: median half-width, %"] = [
            f"{50 * np.median(b - a):.1f}" for a, b in limits
        ]
    print_table([f"{len(scores)} samples", *PERCENTILE_NAMES], rows)


def report_verdicts(scores: list[Scores], verdicts: list[Verdicts]) -> None:
    names, rows = (RELIABLE, CHECK, DO_NOT_USE), {}
    for method in MAIN:
        given = np.array([verdict[method] for verdict in verdicts])
        errors = abs(np.array([score[method]["dv50_um"][0] for score in scores]) - 1)
        good = errors <= LARGEST_RELIABLE_ERROR
        rows[method] = [
            " / ".join(str(np.sum(given[kind] == name)) for name in names) for kind in (good, ~good)
        ] + [f"{100 * errors[given == RELIABLE].max(initial=0):.0f}"]
    print_table([" / ".join(names), "dv50 within 15 %", "Further off", "Worst reliable, %"], rows)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--samples", type=int, default=32)
    parser.add_argument("--published", type=int, default=8, help="samples for the slow methods")
    parser.add_argument("--exact-shapes", action="store_true", help="skip the camera and detector")
    options = parser.parse_args()
    work = partial(score, published=options.published, exact=options.exact_shapes)
    with ProcessPoolExecutor() as pool:
        done = tqdm(pool.map(work, range(options.samples)), total=options.samples, disable=None)
        scores, verdicts = map(list, zip(*done, strict=True))
    report(scores)
    report_verdicts(scores, verdicts)
