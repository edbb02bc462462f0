"""The workflow's stages chained in memory, for one sample with no campaign."""

import os
from collections.abc import Sequence
from pathlib import Path

import xarray as xr
from tqdm import tqdm

from chordwise.campaign.calibrations import stored_calibration
from chordwise.campaign.settings import Settings
from chordwise.chords.bayes.calibration import calibrate
from chordwise.chords.bayes.data import sample_data
from chordwise.chords.bayes.estimator import estimate
from chordwise.chords.kernels.matrix import chord_matrices
from chordwise.chords.measured import representative_cld
from chordwise.chords.published.pipeline import solve_in_windows
from chordwise.chords.published.prior import method1_prior, method2_prior
from chordwise.chords.published.window import search_windows
from chordwise.core.caveats import warnings_of, with_warnings
from chordwise.imaging.detectors.detect import detect_objects
from chordwise.imaging.frames.folder import list_frames
from chordwise.imaging.frames.pixel_size import settle_pixel_size
from chordwise.imaging.measures.shapes import describe_shapes
from chordwise.process.trends.selection import select_scans
from chordwise.process.trends.series import follow_run
from chordwise.shape.image_sizes import sizes_from_images, untilted
from chordwise.shape.prior import shape_prior


def estimate_sizes(
    method: str,
    cld: xr.Dataset,
    shapes: xr.Dataset | None,
    aspect_ratio: float | None,
    settings: Settings,
    tumbling: bool | None = None,
    calibration: xr.Dataset | None = None,
) -> xr.Dataset:
    """One method's result for a steady sample. `methods_for` says which methods the data allows."""
    cld = select_scans(cld, series=False, settings=settings.scans)
    if method == "bayes":
        calibration = (
            stored_calibration(settings.probe.calibration) if calibration is None else calibration
        )
        prior = shape_prior(
            shapes, aspect_ratio, settings.shape_model, tumbling, False, calibration
        )
        return estimate(cld, prior, chord_matrices(cld, prior), settings.probe, False, calibration)
    if method == "images" and shapes is not None:
        return sizes_from_images(
            untilted(shapes, shape_prior(shapes, None, settings.shape_model, tumbling))
        )
    if method == "method2" and shapes is not None:
        prior = method2_prior(shapes, settings.method2)
    else:
        prior = method1_prior(shapes, aspect_ratio, settings.method1)
    windows = search_windows(representative_cld(cld, series=False), prior, settings.window)
    return solve_in_windows(prior, windows, settings.smoothing)


def estimate_trend(
    cld: xr.Dataset,
    shapes: xr.Dataset | None,
    aspect_ratio: float | None,
    settings: Settings,
    tumbling: bool | None = None,
    calibration: xr.Dataset | None = None,
) -> xr.Dataset:
    """Every scan's sizes, with the warnings of the run's headline."""
    cld = select_scans(cld, series=True, settings=settings.scans)
    calibration = (
        stored_calibration(settings.probe.calibration) if calibration is None else calibration
    )
    prior = shape_prior(shapes, aspect_ratio, settings.shape_model, tumbling, True, calibration)
    matrices = chord_matrices(cld, prior)
    final = estimate(cld, prior, matrices, settings.probe, True, calibration)
    return with_warnings(
        follow_run(cld, prior, matrices, final, settings.series), warnings_of(final)
    )


def calibrate_on_frames(
    samples: Sequence[tuple[xr.Dataset, xr.Dataset]], settings: Settings, tumbling: bool | None
) -> xr.Dataset:
    """From steady samples, each as its chords and its shapes."""
    data = []
    for scans, shapes in samples:
        cld = select_scans(scans, series=False, settings=settings.scans)
        prior = shape_prior(shapes, None, settings.shape_model, tumbling)
        data.append(sample_data(cld, prior, chord_matrices(cld, prior), series=False))
    return calibrate(data, settings.probe)


def measure_folder(folder: Path, pixel_size_um: float | None, settings: Settings) -> xr.Dataset:
    """The shapes in a folder of frames, with a progress bar on a terminal."""
    frames, pixel_size_um = settle_pixel_size(list_frames(folder, settings.frames), pixel_size_um)
    with tqdm(total=frames.sizes["frame"], desc="Frames", disable=None, leave=False) as bar:

        def advance(done: int, total: int) -> None:
            bar.total = total
            bar.update(done - bar.n)

        threads = os.cpu_count() or 1
        objects = detect_objects(frames, settings.detection, threads=threads, progress=advance)
    return describe_shapes(objects, pixel_size_um, settings.shapes)
