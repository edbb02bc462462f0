"""Run a detector over a sample's frames, and gather the objects in one dataset."""

from collections import Counter
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import cv2
import numpy as np
import xarray as xr
from numpy.typing import NDArray

from chordwise.arrays import labelled
from chordwise.caveats import with_warnings
from chordwise.errors import InputError
from chordwise.imaging import published, rejection
from chordwise.imaging.frame_cache import Arrays, cached
from chordwise.imaging.frames import left_out_warning, load_frame
from chordwise.imaging.geometry import area_and_centroid
from chordwise.imaging.outlines import VERTICES, FrameObjects
from chordwise.imaging.polarity import choose_polarity, polarity_evidence
from chordwise.imaging.settings import DetectionSettings, Polarity

Detector = Callable[[NDArray[Any], Polarity, DetectionSettings], FrameObjects]
DETECTORS: dict[str, Detector] = {"published": published.find_objects}

_UNREADABLE = FrameObjects((0, 0), np.nan, np.empty((0, VERTICES, 2), np.float32), ())
_REMEDIES = {
    rejection.CUT: "Use a lower magnification, or a more dilute sample",
    rejection.SMALL: "Lower detection.min_area_px, or use a higher magnification",
    rejection.FAINT: "Lower detection.threshold_grey, or improve the lighting",
    rejection.BLURRED: "Refocus the probe, or raise detection.max_blur_px",
    rejection.OVERLAP: "Dilute the sample, or raise detection.max_concavity for ragged particles",
}


@dataclass(frozen=True)
class _Outcome:
    arrays: Arrays | None  # None for a frame that cannot be read
    computed: bool = False
    warning: str = ""


def detect_objects(
    frames: xr.Dataset,
    settings: DetectionSettings,
    *,
    threads: int = 1,
    cache_dir: Path | None = None,
    progress: Callable[[int, int], None] | None = None,
) -> xr.Dataset:
    """The outline of every object in the frames, with the reason for each one that is rejected.

    `progress` gets the number of frames done and their total. `cache_dir` must be specific to the
    version of the library.
    """
    with _workers(threads) as pool:
        if settings.polarity == "auto":
            polarity, warnings = _sample_polarity(frames, pool, cache_dir)
        else:
            polarity, warnings = settings.polarity, []

        def analyse(pixels: NDArray[Any]) -> Arrays:
            return _packed(DETECTORS[settings.detector](pixels, polarity, settings))

        found, analysed = [], 0
        for outcome in _each_frame(frames, analyse, f"{polarity} {settings!r}", pool, cache_dir):
            found.append(_unpacked(outcome.arrays) if outcome.arrays else _UNREADABLE)
            analysed += outcome.computed
            if outcome.warning:
                warnings.append(outcome.warning)
            if progress:
                progress(len(found), frames.sizes["frame"])

    folder = frames.attrs["folder"]
    if all(frame is _UNREADABLE for frame in found):
        raise InputError(folder, f"no frame can be read. {warnings[0]}", "Export the frames again")
    reasons = Counter(reason for frame in found for reason in frame.rejections)
    if not reasons[""]:
        raise _nothing_accepted(folder, reasons, polarity)
    objects = _gathered(frames, found).assign_attrs(
        detector=settings.detector,
        polarity=polarity,
        threshold=float(np.nanmedian([frame.threshold_grey for frame in found])),
        min_area_px=settings.min_area_px,
        edge_margin_px=rejection.EDGE_MARGIN_PX,
        frames_analysed=analysed,
    )
    return with_warnings(objects, [*warnings, *_selection_warnings(reasons, found)])


@contextmanager
def _workers(threads: int) -> Iterator[ThreadPoolExecutor]:
    """One frame per thread. OpenCV's own threads would overrun a job's share of the cores."""
    opencv_threads = cv2.getNumThreads()
    cv2.setNumThreads(1)
    pool = ThreadPoolExecutor(max(threads, 1))
    try:
        yield pool
    finally:
        pool.shutdown(cancel_futures=True)
        cv2.setNumThreads(opencv_threads)


def _each_frame(
    frames: xr.Dataset,
    analyse: Callable[[NDArray[Any]], Arrays],
    recipe: str,
    pool: ThreadPoolExecutor,
    cache_dir: Path | None,
) -> Iterator[_Outcome]:
    """Outcomes in frame order. `recipe` names all that they depend on, besides the pixels."""
    folder = Path(frames.attrs["folder"])

    def outcome(image: str, page: int, sha256: str) -> _Outcome:
        key = f"{sha256} {page} {recipe}"
        try:
            return _Outcome(
                *cached(
                    cache_dir if sha256 else None,
                    key,
                    lambda: analyse(load_frame(folder / image, page)),
                )
            )
        except InputError as error:
            return _Outcome(None, warning=left_out_warning(error, page))

    return pool.map(
        outcome, *(frames[name].values.tolist() for name in ("image", "page", "sha256"))
    )


def _sample_polarity(
    frames: xr.Dataset, pool: ThreadPoolExecutor, cache_dir: Path | None
) -> tuple[Polarity, list[str]]:
    """Every frame has a say, since any part of a run may be empty."""
    outcomes = _each_frame(
        frames,
        lambda pixels: {"evidence": polarity_evidence(pixels)},
        "polarity",
        pool,
        cache_dir / "polarity" if cache_dir else None,
    )
    evidence = (outcome.arrays["evidence"] for outcome in outcomes if outcome.arrays)
    return choose_polarity(sum(evidence, np.zeros(2)))


def _packed(found: FrameObjects) -> Arrays:
    return {
        "header": np.array([*found.shape_px, found.threshold_grey]),
        "outlines": found.outlines_px,
        "rejections": np.array(found.rejections, str),
    }


def _unpacked(arrays: Arrays) -> FrameObjects:
    rows, columns, threshold = arrays["header"].tolist()
    rejections = tuple(arrays["rejections"].tolist())
    return FrameObjects((int(rows), int(columns)), threshold, arrays["outlines"], rejections)


def _gathered(frames: xr.Dataset, found: list[FrameObjects]) -> xr.Dataset:
    outlines = np.concatenate([frame.outlines_px for frame in found])
    x, y = np.array([area_and_centroid(outline)[1] for outline in outlines]).T
    rows, columns = np.array([frame.shape_px for frame in found]).T
    frame_index = np.repeat(np.arange(len(found)), [len(frame.rejections) for frame in found])
    reasons = np.array([reason for frame in found for reason in frame.rejections], object)
    thresholds = [frame.threshold_grey for frame in found]
    return frames.assign(
        frame_rows_px=labelled("frame", rows, "px", "height of the frame; 0 if unreadable"),
        frame_columns_px=labelled("frame", columns, "px", "width of the frame; 0 if unreadable"),
        frame_threshold_grey=labelled("frame", thresholds, "1", "edge threshold, in grey levels"),
        frame_index=labelled("object", frame_index, "1", "position of the object's frame"),
        x_px=labelled("object", x, "px", "column of the centroid"),
        y_px=labelled("object", y, "px", "row of the centroid"),
        rejection=labelled("object", reasons, "1", "why it is not measured; empty if accepted"),
        outline_x_px=labelled(("object", "vertex"), outlines[..., 0], "px", "outline, columns"),
        outline_y_px=labelled(("object", "vertex"), outlines[..., 1], "px", "outline, rows"),
    )


def _nothing_accepted(folder: str, reasons: Counter[str], polarity: Polarity) -> InputError:
    if not reasons:
        return InputError(
            folder,
            f"no object was found in the frames (looked for {polarity} ones)",
            "Check that they show particles, and check detection.polarity",
        )
    counts = ", ".join(f"{reason}: {number}" for reason, number in reasons.most_common())
    return InputError(
        folder,
        f"no object was found that can be measured ({counts})",
        _REMEDIES[reasons.most_common(1)[0][0]],
    )


def _selection_warnings(reasons: Counter[str], found: list[FrameObjects]) -> Iterator[str]:
    """Signs that the accepted objects may not stand for the sample."""
    for reason, times_accepted in (
        (rejection.OVERLAP, 1),
        (rejection.SMALL, 1),
        (rejection.BLURRED, 5),  # most of any slurry is out of focus, whatever its size
    ):
        if reasons[reason] > times_accepted * reasons[""]:
            yield (
                f"{reasons[reason]} objects were rejected as {reason} and only {reasons['']} "
                f"accepted, so these may not be typical of the sample. {_REMEDIES[reason]}."
            )
    if len({frame.shape_px for frame in found} - {_UNREADABLE.shape_px}) > 1:
        yield "The frames differ in size. Check that one pixel size holds for all of them."
