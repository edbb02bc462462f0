"""The default detector's time for a frame, beside the hand-made one of commit 21c11ca.

    python benchmarks/detection.py BASELINE_PYTHON [FOLDER ...]
    python benchmarks/detection.py --memory

BASELINE_PYTHON has that commit installed, as for twelve_hours.py. Simulated dilute frames of
1360 x 1024 pixels are timed, then each FOLDER of frames. Times are processor seconds on one core,
include decoding, and are the better of two turns.
`--memory` gives the peak memory of a process that analyses 600 frames, then 6,000 (Linux).
"""

import multiprocessing
import os
import subprocess
import sys
import tempfile
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import numpy as np
from PIL import Image

from chordwise.imaging.detectors.detect import detect_objects
from chordwise.imaging.frames.files import frame_files
from chordwise.imaging.frames.folder import list_frames
from chordwise.imaging.settings import DetectionSettings, FrameSettings
from chordwise.simulation.camera import Camera
from chordwise.simulation.example import SAMPLES

FRAMES = 60
TIMING = """
import sys, time
from contextlib import suppress
from pathlib import Path
from chordwise import InputError
from chordwise.imaging.settings import DetectionSettings, FrameSettings
from chordwise.imaging.{} import detect_objects
from chordwise.imaging.{} import list_frames

frames = list_frames(Path(sys.argv[1]), FrameSettings())
with suppress(InputError):  # this only loads the detector, so it need find nothing
    detect_objects(frames.isel(frame=slice(3)), DetectionSettings())
start_s = time.process_time()
detect_objects(frames, DetectionSettings())
print((time.process_time() - start_s) / frames.sizes["frame"])
"""


def simulate(folder: Path) -> None:
    camera, rng = Camera(rows_px=1024, columns_px=1360), np.random.default_rng(0)
    for index in range(FRAMES):
        pixels = camera.frame(SAMPLES["needles"][0], rng)
        Image.fromarray(pixels).save(folder / f"{index}.jpg", quality=95)


def speed(baseline: str, name: str, folder: Path) -> None:
    commands = [
        [baseline, "-c", TIMING.format("detect", "frames"), folder],
        [sys.executable, "-c", TIMING.format("detectors.detect", "frames.folder"), folder],
    ]
    turns = [[float(subprocess.check_output(command)) for command in commands] for _ in range(2)]
    old_ms, new_ms = 1000 * np.min(turns, axis=0)
    print(f"{name}: {new_ms:.0f} ms a frame against {old_ms:.0f}, {new_ms / old_ms:.2f} times")


def peak_mb(folder: Path, cache: Path) -> float:
    detect_objects(list_frames(folder, FrameSettings()), DetectionSettings(), cache_dir=cache)
    # Not getrusage, whose peak a new process inherits from its parent.
    return int(Path("/proc/self/status").read_text().split("VmHWM:")[1].split()[0]) / 1024


def memory(folder: Path) -> None:
    """The simulated frames repeat, so each run analyses 60 and takes the rest from its cache."""
    originals = frame_files(folder)
    for count in (600, 6000):
        run = folder / str(count)
        run.mkdir()
        for index in range(count):
            os.link(originals[index % FRAMES], run / f"{index}.jpg")
        with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as process:
            print(
                f"{count:5} frames: {process.submit(peak_mb, run, run / 'cache').result():.0f} MB"
            )


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        simulate(Path(scratch))
        if sys.argv[1] == "--memory":
            memory(Path(scratch))
        else:
            for name, folder in {"simulated": scratch, **{f: f for f in sys.argv[2:]}}.items():
                speed(sys.argv[1], name, Path(folder))
