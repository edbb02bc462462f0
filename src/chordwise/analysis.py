"""The workflow's stages chained in memory, for one sample with no campaign."""

import os
from pathlib import Path

import xarray as xr
from tqdm import tqdm

from chordwise.campaign.settings import Settings
from chordwise.caveats import warnings_of, with_warnings
from chordwise.forward.chord_matrix import chord_matrices
from chordwise.imaging.detect import detect_objects
from chordwise.imaging.frames import list_frames
from chordwise.imaging.shapes import describe_shapes
from chordwise.inversion.bayes.estimator import estimate
from chordwise.inversion.bayes.series import follow_run
from chordwise.inversion.images import sizes_from_images
from chordwise.inversion.measured import representative_cld
from chordwise.inversion.published.pipeline import solve_in_windows
from chordwise.inversion.published.window import search_windows
from chordwise.priors.published import method1_prior, method2_prior
from chordwise.priors.shape_prior import shape_prior


def estimate_sizes(
    method: str,
    cld: xr.Dataset,
    shapes: xr.Dataset | None,
    aspect_ratio: float | None,
    settings: Settings,
    tumbling: bool = False,
) -> xr.Dataset:
    """One method's result for a steady sample. `methods_for` says which methods the data allows."""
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
    """Every scan's sizes, with the warnings of the run's last one."""
    prior = shape_prior(shapes, aspect_ratio, settings.shape_model, tumbling, series=True)
    matrices = chord_matrices(cld, prior)
    final = estimate(cld, prior, matrices, settings.probe, settings.series)
    return with_warnings(
        follow_run(cld, prior, matrices, final, settings.series), warnings_of(final)
    )


def measure_folder(folder: Path, pixel_size_um: float, settings: Settings) -> xr.Dataset:
    """The shapes in a folder of frames, with a progress bar on a terminal."""
    frames = list_frames(folder, settings.frames)
    with tqdm(total=frames.sizes["frame"], desc="Frames", disable=None, leave=False) as bar:

        def advance(done: int, total: int) -> None:
            bar.total = total
            bar.update(done - bar.n)

        threads = os.cpu_count() or 1
        objects = detect_objects(frames, settings.detection, threads=threads, progress=advance)
    return describe_shapes(objects, pixel_size_um, settings.shapes)
