"""Which files of a folder are frames. Standard library only, so that planning a run is quick."""

import os
import re
from pathlib import Path

from chordwise.errors import InputError

FRAME_SUFFIXES = (".png", ".jpg", ".jpeg", ".bmp", ".tif", ".tiff")


def frame_files(folder: Path) -> list[Path]:
    """The folder's image files, in natural order: frame2 comes before frame10."""
    remedy = "Give the folder that holds the PNG, JPEG, BMP or TIFF frames"
    try:
        with os.scandir(folder) as entries:
            names = [entry.name for entry in entries if _is_frame(entry)]
    except FileNotFoundError as error:
        raise InputError(folder, "this folder does not exist", remedy) from error
    except NotADirectoryError as error:
        raise InputError(folder, "this is a file, not a folder", remedy) from error
    except OSError as error:
        cause = f"this folder cannot be opened ({error.strerror})"
        raise InputError(folder, cause, "Check that you may read it") from error
    if not names:
        raise InputError(folder, "this folder has no frames (subfolders are not searched)", remedy)
    return [folder / name for name in sorted(names, key=_natural_order)]


def _is_frame(entry: os.DirEntry[str]) -> bool:
    name = entry.name.lower()
    return name.endswith(FRAME_SUFFIXES) and not name.startswith(".") and not entry.is_dir()


def _natural_order(name: str) -> tuple[list[str | int], str]:
    parts = re.split(r"([0-9]+)", name.casefold())
    return [int(part) if index % 2 else part for index, part in enumerate(parts)], name
