"""Run a detector over a sample's frames, and gather the objects in one dataset."""

import tempfile
from collections import Counter
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import IO

import numpy as np
import xarray as xr

from chordwise.core.arrays import Floats
from chordwise.core.caveats import with_warnings
from chordwise.core.errors import InputError
from chordwise.imaging.detectors import adaptive, frame_analysis, multiscale, published, rejection
from chordwise.imaging.detectors.collection import UNREADABLE, Collection
from chordwise.imaging.detectors.doubts import poor_frames
from chordwise.imaging.detectors.frame_analysis import Analysis, Detector
from chordwise.imaging.detectors.polarity import choose_polarity
from chordwise.imaging.detectors.selection import SampleCandidates, Selection, select
from chordwise.imaging.frames.each_frame import Frame, each_frame, frames_of
from chordwise.imaging.frames.files import mask_files
from chordwise.imaging.frames.folder import left_out_warning
from chordwise.imaging.frames.region import check_region
from chordwise.imaging.settings import DetectionSettings, Polarity

DETECTORS: dict[str, Detector] = {
    "adaptive": adaptive.find_objects,
    "published": published.find_objects,
    "multiscale": multiscale.find_objects,
}

_FRAMES_FOR_A_GUESS = 8


@dataclass
class _Pass:
    collection: Collection
    polarity_evidence: Floats
    warnings: list[str]
    analysed: int = 0


def detect_objects(
    frames: xr.Dataset,
    settings: DetectionSettings,
    *,
    threads: int = 1,
    cache_dir: Path | None = None,
    progress: Callable[[int, int], None] | None = None,
) -> xr.Dataset:
    """Find the particles in a sample's frames.

    Parameters
    ----------
    frames : xarray.Dataset
        From `list_frames`.
    settings : DetectionSettings
        The detector and its limits.
    threads : int
        Frames analysed at once.
    cache_dir : Path, optional
        Keeps each frame's findings for reruns. It must be specific to the library's version.
    progress : callable, optional
        Called with the frames done and their total.

    Returns
    -------
    xarray.Dataset
        Outlines in pixels, and why the others were rejected.
    """
    check_region(settings.region_px)
    folder = frames.attrs["folder"]
    masks = mask_files(Path(settings.masks), Path(folder)) if settings.masks else {}
    listed = partial(frames_of, frames, cache_dir, masks)
    with tempfile.TemporaryFile() as scratch:

        def analyse(work: Callable[[Frame], Analysis]) -> _Pass:
            return _gather(frames, each_frame(listed(), work, threads), scratch, progress)

        def detect(polarity: Polarity) -> _Pass:
            detector = DETECTORS[settings.detector]
            return analyse(
                partial(
                    frame_analysis.detected, detector=detector, polarity=polarity, settings=settings
                )
            )

        polarity: str
        if settings.masks:
            polarity, done = "none", analyse(partial(frame_analysis.masked, settings=settings))
        elif settings.polarity != "auto":
            polarity, done = settings.polarity, detect(settings.polarity)
        else:
            # Every frame has a say, but to guess first spares decoding them all twice.
            guess = _likely_polarity(listed(), frames.sizes["frame"], settings)
            done = detect(guess)
            verdict, doubts = choose_polarity(done.polarity_evidence)
            polarity, done = verdict, done if verdict == guess else detect(verdict)
            done.warnings += doubts

        sample = done.collection.candidates()
        chosen = select(sample, settings)
        reasons = Counter(chosen.reasons.tolist())
        if not reasons[""]:
            raise _nothing_accepted(settings.masks or folder, reasons, polarity)
        objects = done.collection.dataset(sample, chosen)

    objects = objects.assign_attrs(
        detector="masks" if settings.masks else settings.detector,
        polarity=polarity,
        min_area_px=chosen.limits.area_px,
        edge_margin_px=rejection.EDGE_MARGIN_PX,
        frames_analysed=done.analysed,
        **({} if settings.masks else _choices(sample, chosen)),
    )
    warnings = []
    for fault, reason in poor_frames(sample, chosen):
        warnings.append(f"{fault} {rejection.REMEDIES[reason]}.")
        objects.attrs.setdefault("remedy", rejection.REMEDIES[reason])
    warnings += _selection_warnings(objects, chosen)
    return with_warnings(objects, [*done.warnings, *warnings])


def _likely_polarity(frames: Iterator[Frame], count: int, settings: DetectionSettings) -> Polarity:
    """From the frames of earlier runs, and a few spread over this one."""
    stride = -(-count // _FRAMES_FOR_A_GUESS)
    asked = (
        frame
        for index, frame in enumerate(frames)
        if (count - 1 - index) % stride == 0 or frame_analysis.has_polarity(frame, settings)
    )
    answers = each_frame(asked, partial(frame_analysis.polarity_of, settings=settings), cores=1)
    # A damaged frame is named when its turn comes.
    return choose_polarity(sum((a for a in answers if not isinstance(a, InputError)), np.zeros(2)))[
        0
    ]


def _gather(
    frames: xr.Dataset,
    outcomes: Iterator[Analysis | InputError],
    scratch: IO[bytes],
    progress: Callable[[int, int], None] | None,
) -> _Pass:
    done, pages = _Pass(Collection(frames, scratch), np.zeros(2), []), frames["page"].values
    for index, outcome in enumerate(outcomes):
        if isinstance(outcome, InputError):
            done.collection.add(UNREADABLE)
            done.warnings.append(left_out_warning(outcome, int(pages[index])))
        else:
            done.collection.add(outcome.arrays)
            done.polarity_evidence += outcome.polarity_evidence
            done.analysed += outcome.computed
        if progress:
            progress(index + 1, len(pages))
    if len(done.warnings) == len(pages):
        cause, _, remedy = done.warnings[0].rpartition(" left out. ")
        raise InputError(frames.attrs["folder"], f"no frame can be used. {cause} left out", remedy)
    return done


def _choices(sample: SampleCandidates, chosen: Selection) -> dict[str, float | str]:
    limits = chosen.limits
    return {
        "threshold": float(np.nanmedian(sample.thresholds_grey)),
        "max_blur_px": limits.blur_px,
        "max_notch_px": limits.notch_px,
        "outline_style": "beads" if limits.beads else "ragged" if limits.ragged else "smooth",
    }


def _nothing_accepted(folder: str, reasons: Counter[str], polarity: str) -> InputError:
    if not reasons and polarity == "none":
        return InputError(folder, "no object was found in the masks", "Segment the frames again")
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
        rejection.REMEDIES[reasons.most_common(1)[0][0]],
    )


def _selection_warnings(objects: xr.Dataset, chosen: Selection) -> Iterator[str]:
    if chosen.limits.ragged:
        yield (
            "The outlines are ragged, so some clumps and fragments will have been measured as "
            "single particles. Look at the outlines in the report."
        )
    if chosen.in_every_frame:
        yield (
            "Some objects lie in the same place in every frame, but there are too few frames to "
            "tell them from dirt on the window, so they were measured. Add more frames."
        )
    sizes = np.column_stack([objects["frame_rows_px"], objects["frame_columns_px"]])
    if len(np.unique(sizes[sizes[:, 0] > 0], axis=0)) > 1:
        yield "The frames differ in size. Check that one pixel size holds for all of them."
