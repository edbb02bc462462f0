"""Stereo views against a known truth and the cost of single frames, and the balance in components.

    python benchmarks/facets.py

Everything is simulated, and the times are CPU times.
"""

import tempfile
import time
from collections.abc import Callable, Iterable
from pathlib import Path

import numpy as np
import xarray as xr
from numpy.typing import ArrayLike
from scipy.spatial.transform import Rotation

from chordwise.core.arrays import Floats
from chordwise.facets.cell import follow_crystal
from chordwise.facets.rates import with_rates
from chordwise.facets.sizes import sizes_from_solids
from chordwise.facets.slurry import measure_solids
from chordwise.geometry.lattice import stated_lattice
from chordwise.geometry.settings import CrystalSettings
from chordwise.geometry.structure import predict_habit
from chordwise.imaging.detectors.detect import detect_objects
from chordwise.imaging.frames.folder import list_frames
from chordwise.imaging.settings import DetectionSettings, FrameSettings
from chordwise.process.morphology.balance import simulate
from chordwise.process.morphology.components import simulate_in_components
from chordwise.simulation.camera import Camera
from chordwise.simulation.stereo import StereoCameras, cubic_crystal, tumbling_boxes
from chordwise.validation.cases import pca_balance

FRAMES, PER_FRAME, INTERVAL_S, CRYSTALS = 25, 6, 60.0, 400
BOXES = {
    "Plates": ((140, 90, 18), 30),
    "Needles": ((220, 35, 22), 60),
    "Blocks": ((95, 70, 50), 90),
}
# Potash alum: each form's first distance in um, and its growth in um/s in the cell.
ALUM = {(1, 1, 1): (50, 0.030), (1, 0, 0): (61, 0.044), (1, 1, 0): (56, 0.037)}
CAMERA = Camera(1024, 1360, 0.8, dark_objects=True)


def measured(
    fit: Callable[..., xr.Dataset],
    frames_um: Iterable[Floats],
    angle_deg: float,
    habit: xr.Dataset | None = None,
    **detection: int,
) -> tuple[xr.Dataset, str]:
    """What the fit makes of these frames of solids, and the words for what a pair costs."""
    cameras, rng = StereoCameras(angle_deg, CAMERA, 9, -1.5), np.random.default_rng(1)
    with tempfile.TemporaryDirectory() as folder:
        for index, solids_um in enumerate(frames_um):
            cameras.record(Path(folder), solids_um, INTERVAL_S * index, rng)
        left, right = (list_frames(Path(folder, s), FrameSettings()) for s in ("left", "right"))
        settings = DetectionSettings(**detection)
        detect_objects(left.isel(frame=[0]), settings)  # loading the networks is no frame's cost
        start_s = time.process_time()
        views = [detect_objects(side, settings) for side in (left, right)]
    detected_s = time.process_time()
    solids = fit(*views, habit, CAMERA.pixel_size_um, angle_deg)
    cost = 2 * (time.process_time() - start_s) / (detected_s - start_s)
    return solids, f"A pair costs {cost:.2f} single frames."


def percents(found: ArrayLike, truth: ArrayLike) -> str:
    return ", ".join(f"{error:+.1%}" for error in np.divide(found, truth) - 1)


def boxes(name: str, median_um: tuple[float, ...], angle_deg: float) -> None:
    rng = np.random.default_rng(0)
    scatter = sum(rng.normal(0, s, (FRAMES, PER_FRAME, n)) for s, n in ((0.2, 1), (0.1, 3)))
    sides_um = -np.sort(-np.exp(scatter) * median_um)
    frames_um = (tumbling_boxes(sides, 450, rng) for sides in sides_um)
    solids, cost = measured(measure_solids, frames_um, angle_deg)
    found = sizes_from_solids(solids, "steady")
    medians_um = [found[f"{side}dn50_um"] for side in ("", "width_", "thickness_")]
    print(
        f"{name} at {angle_deg}°, {solids.sizes['object']} measured: median length, width and "
        f"thickness {percents(medians_um, np.median(sides_um, axis=(0, 1)))}. {cost}"
    )


def alum() -> None:
    rng, (first_um, rates_um_s) = np.random.default_rng(0), np.transpose(list(ALUM.values()))
    settings = CrystalSettings(cell=(12, 12, 12, 90, 90, 90), point_group="m-3m", forms=tuple(ALUM))
    habit = predict_habit(stated_lattice(settings), settings)

    def crystal(distances_um: Floats, pose: Rotation) -> Floats:
        return pose.apply(cubic_crystal(dict(zip(ALUM, distances_um, strict=True))))

    slurry = (
        np.array([crystal(first_um, pose) for pose in Rotation.random(PER_FRAME, rng)])
        + rng.uniform(-450, 450, (PER_FRAME, 1, 3))
        for _ in range(FRAMES)
    )
    solids, cost = measured(measure_solids, slurry, 45, habit)
    errors = percents(solids["distance_um"].median("object").values, first_um)
    print(f"Alum at 45°, {solids.sizes['object']} measured: median distances {errors}. {cost}")
    pose, times_s = Rotation.random(None, rng), INTERVAL_S * np.arange(2 * FRAMES)
    cell = (crystal(2 * first_um + rates_um_s * time_s, pose)[None] for time_s in times_s)
    solids, cost = measured(follow_crystal, cell, 25, habit, max_still_frames=0)
    errors = percents(with_rates(solids)["growth_um_s"].values, rates_um_s)
    print(f"Alum in a growth cell at 25°: growth rates {errors}. {cost}")


def components() -> None:
    substance, start = pca_balance.batch(CRYSTALS)
    ends, took_s, cooling = [], [], pca_balance.COOLING
    for solve in (simulate, simulate_in_components):
        start_s = time.process_time()
        ends.append(solve(substance, start, cooling, cooling.time_s).at(-1).sizes_um)
        took_s.append(time.process_time() - start_s)
    print(
        f"{CRYSTALS} crystals: the full balance takes {took_s[0]:.1f} s, and that in components "
        f"{took_s[1]:.2f} s, {took_s[0] / took_s[1]:.0f} times less. Their sizes differ by at most "
        f"{abs(ends[1] / ends[0] - 1).max():.1%}."
    )


if __name__ == "__main__":
    components()
    for name, case in BOXES.items():
        boxes(name, *case)
    alum()
