"""Stereo views against a known truth and the cost of single frames, and the balance in components.

    python benchmarks/facets.py

Everything is simulated, and the times are CPU times.
"""

import tempfile
import time
from pathlib import Path

import numpy as np

from chordwise.facets.sizes import sizes_from_solids
from chordwise.facets.slurry import measure_solids
from chordwise.imaging.detectors.detect import detect_objects
from chordwise.imaging.frames.folder import list_frames
from chordwise.imaging.settings import DetectionSettings, FrameSettings
from chordwise.process.morphology.balance import simulate
from chordwise.process.morphology.components import simulate_in_components
from chordwise.simulation.camera import Camera
from chordwise.simulation.stereo import StereoCameras, tumbling_boxes
from chordwise.validation.cases import pca_balance

FRAMES, PER_FRAME, CRYSTALS = 25, 6, 400
BOXES = {
    "Plates": ((140, 90, 18), 30),
    "Needles": ((220, 35, 22), 60),
    "Blocks": ((95, 70, 50), 90),
}


def stereo(name: str, median_um: tuple[float, ...], angle_deg: float) -> None:
    rng, camera = np.random.default_rng(0), Camera(1024, 1360, 0.8, dark_objects=True)
    cameras = StereoCameras(angle_deg, camera, offset_px=9, turn_deg=-1.5)
    scatter = rng.normal(0, 0.2, (FRAMES, PER_FRAME, 1)) + rng.normal(
        0, 0.1, (FRAMES, PER_FRAME, 3)
    )
    sides_um = -np.sort(-np.exp(scatter) * median_um)
    with tempfile.TemporaryDirectory() as folder:
        for second, sides in enumerate(sides_um):
            cameras.record(Path(folder), tumbling_boxes(sides, 450, rng), second, rng)
        start_s = time.process_time()
        views = [
            detect_objects(list_frames(Path(folder, side), FrameSettings()), DetectionSettings())
            for side in ("left", "right")
        ]
    detected_s = time.process_time()
    solids = measure_solids(*views, None, camera.pixel_size_um, angle_deg)
    cost = 2 * (time.process_time() - start_s) / (detected_s - start_s)
    found = sizes_from_solids(solids, "steady")
    medians_um = [found[f"{side}dn50_um"] for side in ("", "width_", "thickness_")]
    errors = ", ".join(f"{e:+.1%}" for e in medians_um / np.median(sides_um, axis=(0, 1)) - 1)
    print(
        f"{name} at {angle_deg}°, {solids.sizes['object']} measured: median length, width and "
        f"thickness {errors}. A pair costs {cost:.2f} single frames."
    )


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
        stereo(name, *case)
