"""A folder of frames: its list with times and hashes, and the grey pixels of one frame."""

import hashlib
import struct
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from datetime import datetime
from itertools import count
from pathlib import Path
from typing import Any

import numpy as np
import xarray as xr
from numpy.typing import NDArray
from PIL import ExifTags, Image

from chordwise.core.arrays import labelled
from chordwise.core.caveats import with_warnings
from chordwise.core.errors import InputError
from chordwise.imaging.frames.files import bare_stem, find_frames
from chordwise.imaging.frames.times import time_in_metadata, time_in_name
from chordwise.imaging.settings import FrameSettings

MAX_PIXELS = 64_000_000  # detection needs about 25 bytes a pixel

_FORMATS = ("PNG", "JPEG", "BMP", "TIFF")
# Pillow reports a broken file with any of these, depending on where it breaks.
_DAMAGE = (OSError, ValueError, SyntaxError, TypeError, EOFError, LookupError, struct.error)


@dataclass(frozen=True)
class _Page:
    path: Path
    number: int
    metadata_time: datetime | None
    readable: bool = True


def list_frames(
    folder: Path, settings: FrameSettings, digests: Mapping[str, str] | None = None
) -> xr.Dataset:
    """List a folder's frames, from their headers alone.

    Parameters
    ----------
    folder : Path
        The frames of one sample.
    settings : FrameSettings
        Where their times come from.
    digests : mapping, optional
        Hashes that are known already, by path inside the folder.

    Returns
    -------
    xarray.Dataset
        One entry for each frame, with its file, hash and time.
    """
    pages: list[_Page] = []
    hashes: dict[Path, str] = {}
    files = find_frames(folder)
    names, warnings = {files.folder / name: name for name in files.names}, files.warnings
    for path, name in names.items():
        found: list[_Page] = []
        try:
            hashes[path] = (digests or {}).get(name) or file_sha256(path)
            for page in _pages(path):
                found.append(page)
        except InputError as error:
            warnings.append(left_out_warning(error, len(found)))
            found.append(_Page(path, len(found), None, readable=False))
        pages += found
    if not any(page.readable for page in pages):
        raise InputError(folder, f"no frame can be read. {warnings[-1]}", "Export the frames again")

    source, times = _times(pages)
    undated = [page.path.name for page in pages if time_in_name(page.path.stem) is None]
    if 0 < len(undated) < len(pages):
        warnings.append(
            f"Some frames have a time in their name but {undated[0]} has none, "
            f"so all times were taken from {source}."
        )
    offset = np.timedelta64(round(settings.clock_offset_s * 1e6), "us")
    clock = np.array(times, "datetime64[ns]") + offset
    frames = xr.Dataset(
        {
            "image": labelled("frame", [names[page.path] for page in pages], "1", "file name"),
            "page": labelled("frame", [page.number for page in pages], "1", "page, from 0"),
            "sha256": labelled(
                "frame", [hashes.get(page.path, "") for page in pages], "1", "hash of the file"
            ),
            "time": ("frame", clock, {"long_name": "time of the frame, on the local clock"}),
        },
        attrs={
            "folder": str(files.folder),
            "time_source": source,
            "names_repeat": int(len(set(map(bare_stem, files.names))) < len(files.names)),
        },
    )
    return with_warnings(frames, warnings)


def load_frame(path: Path, page: int = 0) -> NDArray[Any]:
    """Grey pixels (rows, columns) at the file's own depth: uint8, uint16 or float32."""
    with _opened(path, page) as image:
        deep_colour = _is_deep_colour(image)
        image.load()  # unlike OpenCV, Pillow refuses a file that stops half way
        if deep_colour:
            return _deep_colour_as_grey(path, page)
        if image.mode.startswith("I;16"):
            return np.asarray(image).astype(np.uint16)
        if image.mode in ("I", "F"):
            pixels = np.asarray(image).astype(np.float32)
            if not np.isfinite(pixels).all():
                raise InputError(path, "has pixels that are not numbers", "Export it again")
            return pixels
        image.info.pop("transparency", None)
        return np.asarray(image if image.mode == "L" else image.convert("L"))


def load_labels(path: Path, page: int = 0) -> NDArray[Any]:
    """A mask's own values, or a number for each colour: as greys, two labels could merge."""
    with _opened(path, page) as image:
        if image.format == "JPEG":
            raise InputError(path, "is a JPEG, which garbles labels", "Save masks as PNG or TIFF")
        if len(image.getbands()) == 1:
            return np.asarray(image).astype(np.int64)
        return np.asarray(image.convert("RGB")) @ np.array([1 << 16, 1 << 8, 1])


def file_sha256(path: Path) -> str:
    with _reading(path), path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def left_out_warning(error: InputError, page: int) -> str:
    """The warning for a frame that cannot be read."""
    # With its folder, since subfolders may hold equal names.
    name = "/".join(Path(error.source).parts[-2:]) + (f" (page {page + 1})" if page else "")
    return f"Frame {name} {error.cause}, and was left out. {error.remedy}."


@contextmanager
def _opened(path: Path, page: int) -> Iterator[Image.Image]:
    with _reading(path), Image.open(path, formats=_FORMATS) as image:
        image.seek(page)
        if image.width * image.height > MAX_PIXELS:
            raise Image.DecompressionBombError
        yield image


@contextmanager
def _reading(path: Path) -> Iterator[None]:
    try:
        yield
    except Image.DecompressionBombError as error:
        cause = f"has more than {MAX_PIXELS // 10**6} million pixels"
        raise InputError(path, cause, "Crop it or scale it down") from error
    except (FileNotFoundError, PermissionError) as error:
        cause = f"cannot be opened ({error.strerror})"
        raise InputError(path, cause, "Check that it is there and that you may read it") from error
    except _DAMAGE as error:
        raise InputError(path, "is damaged or half-written", "Copy it again") from error


def _pages(path: Path) -> Iterator[_Page]:
    with _reading(path), Image.open(path, formats=_FORMATS) as image:
        for number in count() if image.format == "TIFF" else [0]:
            try:
                image.seek(number)
            except EOFError:
                return
            yield _Page(path, number, time_in_metadata(image))


def _times(pages: list[_Page]) -> tuple[str, list[datetime | None]]:
    """The first source that dates every readable frame: two sources may not share a clock."""
    sources = {
        "file names": [time_in_name(page.path.stem) for page in pages],
        "metadata": [page.metadata_time for page in pages],
    }
    order = list(sources)
    files = {page.path for page in pages}
    if len(set(sources["metadata"]) - {None}) > len(files):
        order.reverse()  # the pages of a stack share one name, but here have their own times
    for name in order:
        if all(time or not page.readable for time, page in zip(sources[name], pages, strict=True)):
            return name, sources[name]
    return "file times", [
        datetime.fromtimestamp(page.path.stat().st_mtime) if page.readable else None
        for page in pages
    ]


def _is_deep_colour(image: Image.Image) -> bool:
    """Pillow keeps only the top 8 bits of these, which leaves 16 levels of a 12-bit camera."""
    if image.mode not in ("RGB", "RGBA"):
        return False
    if image.format == "TIFF":
        return bool(np.max(image.getexif().get(ExifTags.Base.BitsPerSample, 8)) > 8)
    return any(";16B" in str(tile.args) for tile in getattr(image, "tile", ()))


def _deep_colour_as_grey(path: Path, page: int) -> NDArray[Any]:
    import cv2  # listing a folder does not need it

    # From memory, because OpenCV cannot open non-ASCII paths on Windows.
    flags = cv2.IMREAD_GRAYSCALE | cv2.IMREAD_ANYDEPTH
    _, decoded = cv2.imdecodemulti(np.fromfile(path, np.uint8), flags, range=(page, page + 1))
    return decoded[0]
