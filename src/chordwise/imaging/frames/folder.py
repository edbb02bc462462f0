"""A sample's frames: their list with times and hashes, and the grey pixels of one."""

import hashlib
from collections import defaultdict
from collections.abc import Mapping
from pathlib import Path
from typing import Any, Protocol

import numpy as np
import xarray as xr
from numpy.typing import NDArray

from chordwise.core.arrays import labelled
from chordwise.core.caveats import with_warnings
from chordwise.core.errors import InputError
from chordwise.imaging.frames import picture
from chordwise.imaging.frames.clock import TimedFile, frame_times
from chordwise.imaging.frames.contents import Contents, Page, reading
from chordwise.imaging.frames.files import (
    TIFF_SUFFIXES,
    VIDEO_SUFFIXES,
    bare_stem,
    find_frames,
    some_of,
)
from chordwise.imaging.frames.times import time_in_name
from chordwise.imaging.settings import FrameSettings

_TIFF_MARKS = (b"II*\0", b"MM\0*", b"II+\0", b"MM\0+")


class _Reader(Protocol):
    def contents(self, path: Path) -> Contents: ...
    def grey(self, path: Path, page: int) -> NDArray[Any]: ...


def list_frames(
    folder: Path, settings: FrameSettings, digests: Mapping[str, str] | None = None
) -> xr.Dataset:
    """List a sample's frames, without decoding any.

    Parameters
    ----------
    folder : Path
        A folder of frames or videos with its subfolders, or one video or stack.
    settings : FrameSettings
        Where their times come from.
    digests : mapping, optional
        Hashes that are known already, by path inside the folder.

    Returns
    -------
    xarray.Dataset
        One entry for each frame, with its file, page, hash, time and any pixel size that it
        states. Any selection along `frame` can be analysed by itself.
    """
    found = find_frames(folder)
    named = {name: time_in_name(bare_stem(name)) for name in found.names}
    all_named = all(named.values())
    rows: list[tuple[str, int, str, float, bool]] = []
    timed: list[TimedFile] = []
    errors: list[InputError] = []
    concerned: dict[str, list[str]] = defaultdict(list)
    for name in found.names:
        path = found.folder / name
        try:
            contents = _contents(path, stamps_needed=not all_named)
            sha256 = contents.pages[0].sha256 or (digests or {}).get(name) or file_sha256(path)
        except InputError as error:
            errors.append(error)
            rows.append((name, 0, "", np.nan, False))
            continue
        timed.append(TimedFile(path, named[name], contents.pages))
        rows += [
            (name, number, page.sha256 or sha256, contents.pixel_size_um or np.nan, True)
            for number, page in enumerate(contents.pages)
        ]
        for warning in contents.warnings:
            concerned[warning].append(name)
    warnings = [left_out_warning(error, 0) for error in errors]
    if not timed:
        cause = f"no frame can be read. {Path(errors[0].source).name} {errors[0].cause}"
        raise errors[0] if folder.is_file() else InputError(folder, cause, errors[0].remedy)
    warnings += [warning.format(file=some_of(names)) for warning, names in concerned.items()]

    images, pages, hashes, sizes_um, readable = map(list, zip(*rows, strict=True))
    clock = np.full(len(rows), np.datetime64("NaT", "ns"))
    clock[readable], source, doubts = frame_times(timed, settings)
    frames = xr.Dataset(
        {
            "image": labelled("frame", images, "1", "path of the file inside the folder"),
            "page": labelled("frame", pages, "1", "position in a stack or video, from 0"),
            "sha256": labelled("frame", hashes, "1", "hash of the file, or of a video so far"),
            "time": ("frame", clock, {"long_name": "time of the frame, on the local clock"}),
            "stated_pixel_size_um": labelled("frame", sizes_um, "um", "from the file's metadata"),
        },
        attrs={
            "folder": str(found.folder),
            "time_source": source,
            "names_repeat": int(len(set(map(bare_stem, found.names))) < len(found.names)),
        },
    )
    return with_warnings(frames, [*found.warnings, *warnings, *doubts])


def load_frame(path: Path, page: int = 0) -> NDArray[Any]:
    """Grey pixels (rows, columns) at the file's own depth: uint8, uint16 or float32."""
    with reading(path):
        return _reader(path).grey(path, page)


def load_labels(path: Path, page: int = 0) -> NDArray[Any]:
    """A mask's own values, or a number for each colour: as greys, two labels could merge."""
    from chordwise.imaging.frames import tiff

    with reading(path):
        values = (tiff.values if _is_tiff(path) else picture.values)(path, page).astype(np.int64)
    return values[..., 0] if values.shape[-1] == 1 else values @ np.array([1 << 32, 1 << 16, 1])


def file_sha256(path: Path) -> str:
    with reading(path), path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def left_out_warning(error: InputError, page: int) -> str:
    """The warning for a frame that cannot be read."""
    path = Path(error.source)
    # Subfolders may hold equal names.
    advice = f"{error.remedy}. The file is in the folder {path.absolute().parent.name}."
    if path.suffix.lower() in VIDEO_SUFFIXES:
        # One warning for a video, however many of its frames are lost.
        return f"Video {path.name} {error.cause}, so frames of it were left out. {advice}"
    name = path.name + (f" (page {page + 1})" if page else "")
    return f"Frame {name} {error.cause}, and was left out. {advice}"


def _contents(path: Path, stamps_needed: bool) -> Contents:
    if not (stamps_needed or path.name.lower().endswith((*TIFF_SUFFIXES, *VIDEO_SUFFIXES))):
        return Contents([Page()])  # nothing to open it for; damage shows when it is analysed
    with reading(path):
        return _reader(path).contents(path)


def _reader(path: Path) -> _Reader:
    """Imported when needed, since each job pays for its imports."""
    if path.name.lower().endswith(VIDEO_SUFFIXES):
        from chordwise.imaging.frames import video

        return video
    if _is_tiff(path):
        from chordwise.imaging.frames import tiff

        return tiff
    return picture


def _is_tiff(path: Path) -> bool:
    with path.open("rb") as file:
        return file.read(4) in _TIFF_MARKS
