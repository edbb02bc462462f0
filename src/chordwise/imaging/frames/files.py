"""Which files hold frames or masks. Standard library only: planning must be quick."""

import os
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from pathlib import Path

from chordwise.core.errors import InputError

TIFF_SUFFIXES = (".tif", ".tiff")
FRAME_SUFFIXES = (".png", ".jpg", ".jpeg", ".bmp", *TIFF_SUFFIXES)
VIDEO_SUFFIXES = (".avi", ".mp4", ".m4v", ".mov")
MASK_ENDINGS = ("_cp_masks", "_masks", "_mask")
# What else Cellpose leaves beside the frames.
_BY_PRODUCTS = ("_cp_output", "_cp_outlines", "_outlines", "_cp_flows", "_flows", "_dp")
_UNREAD_SUFFIXES = (
    *(".gif", ".webp", ".heic", ".jp2", ".pgm", ".ppm", ".dng", ".czi", ".nd2", ".lif"),
    *(".mkv", ".wmv", ".webm", ".mpg", ".mpeg", ".seq", ".cine"),
)
_SYSTEM_FOLDERS = ("__MACOSX", "@eaDir")
# Pictures made from the frames would count their particles twice. The last two are chordwise's own.
_DERIVED_FOLDER = re.compile(r"(mask|label|overlay|preview|thumb|thumbnail)s?|results|.+_sizes")


@dataclass
class FrameFiles:
    """`names` are paths inside `folder`, with forward slashes."""

    folder: Path
    names: list[str]
    warnings: list[str] = field(default_factory=list)


def find_frames(source: Path) -> FrameFiles:
    """The frames of a folder and its subfolders, in natural order and without their masks.

    `source` may also be one video or stack.
    """
    if os.path.isfile(source):  # noqa: PTH113 (never raises)
        if not source.name.lower().endswith((*FRAME_SUFFIXES, *VIDEO_SUFFIXES)):
            remedy = "Give a folder of PNG, JPEG, BMP or TIFF frames, or an AVI or MP4 video"
            raise InputError(source, "this is not a folder, nor a file of frames", remedy)
        return FrameFiles(source.parent, [source.name])
    everything, warnings = _walk(source, "frames")
    names = _without_masks(_ending_in(FRAME_SUFFIXES, everything))
    videos = _ending_in(VIDEO_SUFFIXES, everything)
    if names and videos:
        warnings.append(
            f"Videos left out: {some_of(videos)} lies among single frames, which it may repeat. "
            "To use a video, give its own path."
        )
    names = names or videos
    if unread := _ending_in(_UNREAD_SUFFIXES, everything):
        warnings.append(
            f"Files left out: the format of {some_of(unread)} is not read. "
            "Export frames as PNG or TIFF, and videos as MP4 or AVI."
        )
    if not names:
        cause = " ".join(["this folder has no frames, nor have its subfolders.", *warnings])
        raise InputError(source, cause, _remedy("frames"))
    inside = list(dict.fromkeys(name.partition("/")[0] for name in names if "/" in name))
    if inside and any("/" not in name for name in names):
        warnings.append(
            f"Subfolders included: the frames in {some_of(inside)} were used with those directly "
            f"in {source.name or source}. Move them elsewhere if they are not of this sample."
        )
    return FrameFiles(source, names, warnings)


def frame_files(source: Path) -> list[Path]:
    found = find_frames(source)
    return [found.folder / name for name in found.names]


def has_tiffs(source: Path) -> bool:
    """Only TIFFs can state their own pixel size."""
    try:
        return bool(_ending_in(TIFF_SUFFIXES, find_frames(source).names))
    except InputError:
        return False


def mask_files(folder: Path, frame_folder: Path) -> dict[str, Path]:
    """The masks in a folder and its subfolders, by the `mask_key` of each one's frame."""
    names = _ending_in(FRAME_SUFFIXES, _walk(folder, "masks")[0])
    if not names:
        raise InputError(folder, "this folder has no masks", _remedy("masks"))
    beside_frames = folder.resolve() == frame_folder.resolve()
    masks = {} if beside_frames else {mask_key(name): folder / name for name in names}
    for name in names:
        key = mask_key(name)
        if ending := next((ending for ending in MASK_ENDINGS if key.endswith(ending)), None):
            masks.pop(key, None)
            masks[key.removesuffix(ending)] = folder / name
    return masks


def mask_key(name: str) -> str:
    return name.rpartition(".")[0].casefold()


def bare_stem(name: str) -> str:
    """The `mask_key` without its subfolders."""
    return mask_key(name).rpartition("/")[2]


def files_below(folder: Path) -> list[Path]:
    """Every file that a search for frames comes upon."""
    return [folder / name for name in _walk(folder, "frames")[0]]


def _walk(folder: Path, content: str) -> tuple[list[str], list[str]]:
    """The names of all visible files, and warnings about the subfolders that were passed over."""
    warnings: list[str] = []
    derived: list[str] = []
    visited = {folder.resolve()}

    def below(prefix: str) -> Iterator[str]:
        with os.scandir(folder / prefix) as found:
            entries = sorted(found, key=lambda entry: _natural_order(entry.name))
        for entry in entries:
            name = prefix + entry.name
            if entry.name.startswith(".") or entry.name in _SYSTEM_FOLDERS:
                continue
            if not entry.is_dir():
                yield name
            elif _DERIVED_FOLDER.fullmatch(entry.name.casefold()):
                derived.append(name)
            elif (target := Path(entry).resolve()) not in visited:  # links may run in a circle
                visited.add(target)
                try:
                    yield from below(f"{name}/")
                except OSError as error:
                    warnings.append(
                        f"Subfolders left out: {name} cannot be opened ({error.strerror}). "
                        "Check that you may read it."
                    )

    try:
        names = list(below(""))
    except FileNotFoundError as error:
        raise InputError(folder, "this folder does not exist", _remedy(content)) from error
    except NotADirectoryError as error:
        raise InputError(folder, "this is a file, not a folder", _remedy(content)) from error
    except OSError as error:
        cause = f"this folder cannot be opened ({error.strerror})"
        raise InputError(folder, cause, "Check that you may read it") from error
    if derived:
        warnings.append(
            f"Subfolders left out: by its name, {some_of(derived)} holds pictures made from the "
            "frames. Rename it if it holds frames."
        )
    return names, warnings


def _without_masks(names: list[str]) -> list[str]:
    stems = [bare_stem(name) for name in names]
    known, endings = set(stems), (*MASK_ENDINGS, *_BY_PRODUCTS)
    return [
        name
        for name, stem in zip(names, stems, strict=True)
        if not (
            stem.endswith(endings)
            and any(stem.removesuffix(e) in known for e in endings if stem.endswith(e))
        )
    ]


def _ending_in(suffixes: tuple[str, ...], names: list[str]) -> list[str]:
    return [name for name in names if name.lower().endswith(suffixes)]


def _remedy(content: str) -> str:
    return f"Give the folder that holds the PNG, JPEG, BMP or TIFF {content}"


def some_of(names: Sequence[str]) -> str:
    return names[0] + (f" (and {len(names) - 1:,} more)" if len(names) > 1 else "")


def _natural_order(name: str) -> tuple[list[str | int], str]:
    parts = re.split(r"([0-9]+)", name.casefold())
    return [int(part) if index % 2 else part for index, part in enumerate(parts)], name
