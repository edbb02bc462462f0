"""The workflow's stages chained in memory, for one sample with no campaign."""

import os
from pathlib import Path

import xarray as xr
from tqdm import tqdm

from chordwise.campaign.settings import Settings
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
from chordwise.shape.image_sizes import sizes_from_images
from chordwise.shape.prior import shape_prior


def estimate_sizes(
    method: str,
    cld: xr.Dataset,
    shapes: xr.Dataset | None,
    aspect_ratio: float | None,
    settings: Settings,
    tumbling: bool = False,
) -> xr.Dataset:
    """One method's result for a steady sample. `methods_for` says which methods the data allows."""
    cld = select_scans(cld, series=False, settings=settings.scans)
    if method == "bayes":
        prior = shape_prior(shapes, aspect_ratio, settings.shape_model, tumbling)
        return estimate(cld, prior, chord_matrices(cld, prior), settings.probe)
    if method == "images" and shapes is not None:
        return sizes_from_images(shapes, tumbling)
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
    tumbling: bool = False,
) -> xr.Dataset:
    """Every scan's sizes, with the warnings of the run's headline."""
    cld = select_scans(cld, series=True, settings=settings.scans)
    prior = shape_prior(shapes, aspect_ratio, settings.shape_model, tumbling, series=True)
    matrices = chord_matrices(cld, prior)
    final = estimate(cld, prior, matrices, settings.probe, settings.series)
    return with_warnings(
        follow_run(cld, prior, matrices, final, settings.series), warnings_of(final)
    )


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
