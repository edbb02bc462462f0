"""Finding objects in simulated 1360 x 1024 frames, against the paper's chain written plainly.

    python benchmarks/detection.py [FOLDER]
    python benchmarks/detection.py --memory

Times are processor seconds on one core and include decoding. FOLDER gives other frames to time.
The baseline uses SciPy and scikit-image, is told the threshold, and takes particles as bright.
`--memory` gives the peak memory of a process that analyses 600 frames, then 6,000 (Linux).
"""

import multiprocessing
import os
import sys
import tempfile
import time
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

FRAMES, BASELINE_FRAMES = 60, 4
PAPER = DetectionSettings(detector="published")


def simulate(folder: Path) -> None:
    camera, rng = Camera(rows_px=1024, columns_px=1360), np.random.default_rng(0)
    for index in range(FRAMES):
        pixels = camera.frame(SAMPLES["needles"][0], rng)
        Image.fromarray(pixels).save(folder / f"{index}.jpg", quality=95)


def plain_chain(path: Path) -> list[tuple[float, float]]:
    from scipy import ndimage, signal
    from skimage import io, measure, morphology

    squares = (np.arange(PAPER.published_window_px) - PAPER.published_window_px // 2) ** 2
    scaled = (squares[:, None] + squares) / (2 * PAPER.published_sigma_px**2)
    kernel = (1 - scaled) * np.exp(-scaled)
    denoised = ndimage.median_filter(io.imread(path), PAPER.published_median_px)
    edges = signal.fftconvolve(denoised, kernel - kernel.mean(), "same") > 6.9
    closed = ndimage.binary_closing(edges, morphology.disk(PAPER.published_closing_px))
    regions = measure.regionprops(measure.label(ndimage.binary_fill_holes(closed)))
    return [region.centroid for region in regions if region.area >= PAPER.area_limit_px]


def speed(folder: Path) -> None:
    paths = frame_files(folder)[: BASELINE_FRAMES + 1]
    plain_chain(paths.pop())  # imports are not timed
    start = time.process_time()
    for path in paths:
        plain_chain(path)
    plain_s = (time.process_time() - start) / len(paths)
    print(f"plain SciPy and scikit-image  {1000 * plain_s:6.0f} ms a frame")
    frames = list_frames(folder, FrameSettings())
    for settings in (PAPER, DetectionSettings()):
        start, start_wall = time.process_time(), time.perf_counter()
        detect_objects(frames, settings)
        frame_s = (time.process_time() - start) / frames.sizes["frame"]
        one_core_s = time.perf_counter() - start_wall
        print(f"{settings.detector:29} {1000 * frame_s:6.1f} ms a frame, {plain_s / frame_s:.0f} x")
    start_wall = time.perf_counter()
    detect_objects(frames, DetectionSettings(), threads=2)
    print(f"two cores: {one_core_s / (time.perf_counter() - start_wall):.1f} x one, by the clock")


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
    if sys.argv[1:] in ([], ["--memory"]):
        with tempfile.TemporaryDirectory() as scratch:
            simulate(Path(scratch))
            (memory if sys.argv[1:] else speed)(Path(scratch))
    else:
        speed(Path(sys.argv[1]))
