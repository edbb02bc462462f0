"""PNG, JPEG and BMP files, which hold one frame each."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray
from PIL import ExifTags, Image

from chordwise.core.errors import InputError
from chordwise.imaging.frames.contents import Contents, Page, check_size, too_large
from chordwise.imaging.frames.times import time_in_tags


def contents(path: Path) -> Contents:
    with _opened(path) as image:
        if image.format == "PNG" and "exif" not in image.info:
            return Contents([Page()])  # Pillow would decode all the pixels to look further
        main = image.getexif()
        tags = {**main, **main.get_ifd(ExifTags.IFD.Exif)}
    return Contents([Page(time_in_tags({ExifTags.TAGS.get(k, ""): v for k, v in tags.items()}))])


def grey(path: Path, page: int) -> NDArray[Any]:
    with _opened(path, page) as image:
        deep_colour = _is_deep_colour(image)
        image.load()  # unlike OpenCV, Pillow refuses a file that stops half way
        if deep_colour:
            return _deep_colour_as_grey(path)
        if image.mode.startswith("I"):
            return np.asarray(image).astype(np.uint16)
        image.info.pop("transparency", None)
        return np.asarray(image if image.mode == "L" else image.convert("L"))


def values(path: Path, page: int) -> NDArray[Any]:
    """The stored numbers (rows, columns, samples), with no palette applied."""
    with _opened(path, page) as image:
        if image.format == "JPEG":
            raise InputError(path, "is a JPEG, which garbles labels", "Save masks as PNG or TIFF")
        plain = image if len(image.getbands()) == 1 else image.convert("RGB")
        return np.atleast_3d(np.asarray(plain))


@contextmanager
def _opened(path: Path, page: int = 0) -> Iterator[Image.Image]:
    if page:
        raise InputError(path, "holds a single picture", "Save one page for each frame in a TIFF")
    try:
        with Image.open(path, formats=("PNG", "JPEG", "BMP")) as image:
            check_size(path, image.height, image.width)
            yield image
    except Image.DecompressionBombError as error:
        raise too_large(path) from error


def _is_deep_colour(image: Image.Image) -> bool:
    """Pillow keeps only the top 8 bits of these, which leaves 16 levels of a 12-bit camera."""
    tiles = getattr(image, "tile", ())
    return image.mode in ("RGB", "RGBA") and any(";16B" in str(tile.args) for tile in tiles)


def _deep_colour_as_grey(path: Path) -> NDArray[Any]:
    import cv2  # listing a folder does not need it

    # From memory, because OpenCV cannot open non-ASCII paths on Windows.
    flags = cv2.IMREAD_GRAYSCALE | cv2.IMREAD_ANYDEPTH
    return cv2.imdecodemulti(np.fromfile(path, np.uint8), flags)[1][0]
