"""Which files of a folder are frames or masks. Standard library only: planning must be quick."""

import os
import re
from pathlib import Path

from chordwise.core.errors import InputError

FRAME_SUFFIXES = (".png", ".jpg", ".jpeg", ".bmp", ".tif", ".tiff")
MASK_ENDINGS = ("_cp_masks", "_masks", "_mask")
# What else Cellpose leaves beside the frames.
_BY_PRODUCTS = ("_cp_output", "_cp_outlines", "_outlines", "_cp_flows", "_flows", "_dp")


def frame_files(folder: Path) -> list[Path]:
    """The folder's frames in natural order, frame2 before frame10, without their masks."""
    paths = image_files(folder)
    stems = [path.stem.casefold() for path in paths]
    known, endings = set(stems), (*MASK_ENDINGS, *_BY_PRODUCTS)
    return [
        path
        for path, stem in zip(paths, stems, strict=True)
        if not (
            stem.endswith(endings)
            and any(stem.removesuffix(e) in known for e in endings if stem.endswith(e))
        )
    ]


def mask_files(folder: Path, frame_folder: Path) -> dict[str, Path]:
    """The masks in a folder, by the case-folded stem of the frame that each belongs to."""
    paths = image_files(folder, "masks")
    beside_frames = folder.resolve() == frame_folder.resolve()
    masks = {} if beside_frames else {path.stem.casefold(): path for path in paths}
    for path in paths:
        stem = path.stem.casefold()
        if ending := next((ending for ending in MASK_ENDINGS if stem.endswith(ending)), None):
            masks.pop(stem, None)
            masks[stem.removesuffix(ending)] = path
    return masks


def image_files(folder: Path, content: str = "frames") -> list[Path]:
    remedy = f"Give the folder that holds the PNG, JPEG, BMP or TIFF {content}"
    try:
        with os.scandir(folder) as entries:
            names = [entry.name for entry in entries if _is_image(entry)]
    except FileNotFoundError as error:
        raise InputError(folder, "this folder does not exist", remedy) from error
    except NotADirectoryError as error:
        raise InputError(folder, "this is a file, not a folder", remedy) from error
    except OSError as error:
        cause = f"this folder cannot be opened ({error.strerror})"
        raise InputError(folder, cause, "Check that you may read it") from error
    if not names:
        cause = f"this folder has no {content} (subfolders are not searched)"
        raise InputError(folder, cause, remedy)
    return [folder / name for name in sorted(names, key=_natural_order)]


def _is_image(entry: os.DirEntry[str]) -> bool:
    name = entry.name.lower()
    return name.endswith(FRAME_SUFFIXES) and not name.startswith(".") and not entry.is_dir()


def _natural_order(name: str) -> tuple[list[str | int], str]:
    parts = re.split(r"([0-9]+)", name.casefold())
    return [int(part) if index % 2 else part for index, part in enumerate(parts)], name
