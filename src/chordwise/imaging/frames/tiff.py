"""TIFF files: which of their pictures are frames, and the pixels as a viewer shows them."""

import logging
import math
import struct
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime
from functools import lru_cache
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray
from tifffile import COMPRESSION, PHOTOMETRIC, TIFF, TiffFile, TiffPage

from chordwise.core.errors import InputError
from chordwise.imaging.frames.contents import (
    Contents,
    Page,
    check_size,
    cut_short_warning,
    damaged,
    version_of,
)
from chordwise.imaging.frames.tiff_metadata import acquisition_of
from chordwise.imaging.frames.times import time_in_tags

# Damage is reported in our own words; without a handler, tifffile's would reach the terminal too.
logging.getLogger("tifffile").addHandler(logging.NullHandler())

_LUMA = np.array([0.299, 0.587, 0.114], np.float32)
_LARGEST_THUMBNAIL_PX = 256
_EXPORT = "Export it as an uncompressed grey or RGB TIFF"


@dataclass(frozen=True, slots=True)
class _Plane:
    directory: int  # its position in the file
    stamp: datetime | None
    side_px: int
    depth: int = 0  # within a directory that holds a volume
    following: int = 0  # how many pictures after the directory's own, in a stack that has only one


def contents(path: Path) -> Contents:
    with TiffFile(path) as file:
        planes, warnings = _planes(file, path)
        stated = acquisition_of(file, len(planes))
    own_times = len({plane.stamp for plane in planes}) > 1 and not stated.offsets_s
    offsets_s: Sequence[float | None] = stated.offsets_s or [None] * len(planes)
    pages = [
        Page(plane.stamp if own_times else stated.start or planes[0].stamp, offset_s)
        for plane, offset_s in zip(planes, offsets_s, strict=True)
    ]
    return Contents(pages, stated.pixel_size_um, [*warnings, *stated.warnings])


def grey(path: Path, page: int) -> NDArray[Any]:
    samples, directory = _read(path, page)
    pixels = _brightness(samples, directory, path)
    if pixels.dtype in (np.uint8, np.uint16):
        return np.ascontiguousarray(pixels)
    with np.errstate(over="ignore"):
        pixels = np.ascontiguousarray(pixels, np.float32)
    if not np.isfinite(pixels).all():
        raise InputError(path, "has pixels that are not numbers", "Export it again")
    return pixels


def values(path: Path, page: int) -> NDArray[Any]:
    """The stored numbers (rows, columns, samples), with no palette applied."""
    samples, directory = _read(path, page)
    if directory.compression in (COMPRESSION.JPEG, COMPRESSION.OJPEG):
        raise InputError(path, "is a JPEG, which garbles labels", "Save masks without compression")
    return samples[..., : 3 if directory.photometric == PHOTOMETRIC.RGB else 1]


def _planes(file: TiffFile, path: Path) -> tuple[list[_Plane], list[str]]:
    planes, whole, last = [], True, file.pages.first
    try:
        for last in (page.aspage() for page in file.pages):
            ends = map(sum, zip(last.dataoffsets, last.databytecounts, strict=True))
            if max(ends) > file.filehandle.size:
                whole = False
                break
            # A preview may come first, with the picture itself in a directory below it.
            below = [page.aspage() for page in last.pages or ()] if last.is_reduced else []
            for page in (last, *below):
                if not (page.is_reduced or page.is_mask):
                    stamp, side_px = _stamp(page), max(page.imagelength, page.imagewidth)
                    planes += [
                        _Plane(page.offset, stamp, side_px, depth)
                        for depth in range(page.imagedepth)
                    ]
        whole = whole and _chain_ends(file)
    except (ValueError, LookupError, struct.error):
        whole = False
    if len(planes) == 1 and (promised := _promised_pictures(file)) > 1:
        first, only = file.pages.first, planes[0]
        room = (file.filehandle.size - first.dataoffsets[0]) // first.nbytes
        count = min(promised, room) if first.is_final else 1
        planes = [_Plane(only.directory, only.stamp, only.side_px, 0, n) for n in range(count)]
        whole = count == promised
    if not planes:
        raise InputError(path, "holds only a preview", _EXPORT) if whole else damaged(path)
    limit_px = min(max(plane.side_px for plane in planes) // 2, _LARGEST_THUMBNAIL_PX)
    frames = [plane for plane in planes if plane.side_px > limit_px]
    warnings = [] if whole else [cut_short_warning(len(frames))]
    if len(frames) < len(planes):
        warnings.append("Thumbnails left out: the smallest pages of {file} were taken for these.")
    return frames, warnings


def _chain_ends(file: TiffFile) -> bool:
    """tifffile stops quietly at a link to a directory that is not there."""
    file.filehandle.seek(file.pages.next_page_offset or 0)
    return file.filehandle.read(file.tiff.offsetsize) == bytes(file.tiff.offsetsize)


def _promised_pictures(file: TiffFile) -> int:
    """ImageJ, MetaMorph and tifffile can store a whole stack behind one directory."""
    if file.is_imagej:
        return int((file.imagej_metadata or {}).get("images", 1))
    if file.is_stk:
        return int((file.stk_metadata or {}).get("NumberPlanes", 1))
    shaped = (file.shaped_metadata or [{}])[0]
    return math.prod(shaped["shape"]) // file.pages.first.size if shaped.get("truncated") else 1


def _stamp(page: TiffPage) -> datetime | None:
    exif = page.tags.valueof("ExifTag")
    tags = {"DateTime": page.tags.valueof("DateTime")}
    return time_in_tags(tags | exif if isinstance(exif, dict) else tags)


@lru_cache(maxsize=4)
def _remembered_planes(path: Path, version: tuple[int, ...]) -> list[_Plane]:
    """Directories form a chain, which would otherwise be walked again for each frame."""
    with TiffFile(path) as file:
        return _planes(file, path)[0]


def _read(path: Path, number: int) -> tuple[NDArray[Any], TiffPage]:
    """Upright samples (rows, columns, samples), and the directory that says what they mean."""
    planes = _remembered_planes(path, version_of(path))
    if number >= len(planes):
        cause = f"is damaged, or ends at page {len(planes)}"
        raise InputError(path, cause, "Copy or export it again")
    plane = planes[number]
    with TiffFile(path) as file:
        file.filehandle.seek(plane.directory)
        page = TiffPage(file, index=int(number))
        check_size(path, page.imagelength, page.imagewidth)
        if page.compression not in TIFF.DECOMPRESSORS:
            raise InputError(path, "is compressed in an unknown way", _EXPORT)
        if plane.following:
            file.filehandle.seek(page.dataoffsets[0] + plane.following * page.nbytes)
            stored = file.filehandle.read_array(
                np.dtype(page.dtype).newbyteorder(file.byteorder), page.size
            )
        else:
            stored = page.asarray(maxworkers=1)
        separate = stored.reshape(page.shaped)[:, plane.depth]
        samples = np.moveaxis(separate, 0, -1).reshape(page.imagelength, page.imagewidth, -1)
        page.tags.valueof("ColorMap")  # read while the file is open
        return _upright(samples, int(page.tags.valueof("Orientation", 1))), page


def _upright(samples: NDArray[Any], orientation: int) -> NDArray[Any]:
    if orientation in (5, 6, 7, 8):
        samples = samples.swapaxes(0, 1)
    if orientation in (2, 3, 6, 7):
        samples = samples[:, ::-1]
    return samples[::-1] if orientation in (3, 4, 7, 8) else samples


def _brightness(samples: NDArray[Any], page: TiffPage, path: Path) -> NDArray[Any]:
    if samples.dtype == bool:
        samples, white = samples * np.uint8(255), 255
    else:
        white = 2**page.bitspersample - 1 if samples.dtype.kind == "u" else 0
    kind = page.photometric
    if kind == PHOTOMETRIC.YCBCR and page.compression in (COMPRESSION.JPEG, COMPRESSION.OJPEG):
        kind = PHOTOMETRIC.RGB  # the decoder has converted it
    if "PhotometricInterpretation" not in page.tags:
        kind = PHOTOMETRIC.MINISBLACK
    if kind == PHOTOMETRIC.MINISWHITE:
        return white - samples[..., 0]
    if kind == PHOTOMETRIC.PALETTE and page.colormap is not None:
        colours: NDArray[Any] = page.colormap.T
        colours = colours >> 8 if colours.max() > 255 else colours
        return _luma(colours.astype(np.uint8))[samples[..., 0].astype(np.intp)]
    if kind == PHOTOMETRIC.RGB:
        return _luma(samples)
    if kind == PHOTOMETRIC.SEPARATED and samples.shape[-1] >= 4 and white:
        return (
            (_luma(white - samples) * (1 - samples[..., 3] / white)).round().astype(samples.dtype)
        )
    if kind in (PHOTOMETRIC.MINISBLACK, PHOTOMETRIC.YCBCR, PHOTOMETRIC.CIELAB):
        return samples[..., 0]
    raise InputError(path, "stores its colours in a way that is not read", _EXPORT)


def _luma(colours: NDArray[Any]) -> NDArray[Any]:
    luma = colours[..., :3] @ _LUMA
    return luma.round().astype(colours.dtype) if colours.dtype.kind == "u" else luma
