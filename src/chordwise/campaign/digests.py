"""Hashes of inputs and of the library. Snakemake reruns a job when a hash in its params changes.

Left to itself it would miss an edited frame, an input replaced by an older file, and new code.
"""

import hashlib
import json
import os
import time
from pathlib import Path

from chordwise.core.atomic import write_text
from chordwise.core.errors import InputError
from chordwise.imaging.frames.files import find_frames, frame_files, mask_files

STATE = Path(".chordwise")
UNREADABLE = "unreadable"
# A file written again within one tick of a coarse file system clock keeps its time stamps.
SETTLED_AFTER_NS = 2_000_000_000


def digest_of(value: object) -> str:
    return hashlib.sha256(json.dumps(value, sort_keys=True).encode()).hexdigest()


def file_digest(path: Path) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def library_digest() -> str:
    root = Path(__file__).parents[1]
    kinds = (".py", ".html", ".css", ".js", ".tsv", ".onnx")
    sources = (path for path in root.rglob("*") if path.suffix in kinds)
    return digest_of({path.relative_to(root).as_posix(): file_digest(path) for path in sources})


def cache_folder(purpose: str, library: str) -> Path:
    """Where reusable work is kept. What another version of the library made is never reused."""
    return STATE / "cache" / library[:16] / purpose


def folder_digests(folder: Path) -> dict[str, str]:
    """The hash of each frame by its path. Only files whose size or time stamps changed are read."""
    memo_path = STATE / "digests" / f"{digest_of(str(folder))[:24]}.json"
    memo = _read_memo(memo_path)
    settled, digests, now_ns = {}, {}, time.time_ns()
    found = find_frames(folder)
    for name in found.names:
        path = found.folder / name
        try:
            status = os.stat(path)  # noqa: PTH116 (twice as fast over thousands of frames)
            stamp = [status.st_size, status.st_mtime_ns, status.st_ctime_ns]
            *known_stamp, known = memo.get(name, [None])
            digests[name] = known if known_stamp == stamp else file_digest(path)
        except OSError:
            digests[name] = UNREADABLE  # the stage that reads it names it in a warning
            continue
        if now_ns - status.st_ctime_ns > SETTLED_AFTER_NS:
            settled[name] = [*stamp, digests[name]]
    if settled != memo:
        write_text(memo_path, json.dumps(settled))
    return digests


def times_digest(folder: Path) -> str:
    """The hash of the frames' file times, which are their clock if nothing else gives one."""
    try:
        return digest_of([path.stat().st_mtime_ns for path in frame_files(folder)])
    except (OSError, InputError):
        return UNREADABLE


def input_digest(path: Path, frames: bool = False) -> str:
    """The hash of a file or of a folder's frames. A fault is left for its reader to explain."""
    try:
        return digest_of(folder_digests(path)) if frames else file_digest(path)
    except (OSError, InputError):
        return UNREADABLE


def masks_digest(folder: Path, frames: Path) -> str:
    try:
        masks = mask_files(folder, frames)
    except InputError:
        return UNREADABLE
    return digest_of({stem: input_digest(path) for stem, path in masks.items()})


def _read_memo(path: Path) -> dict[str, list]:
    try:
        return json.loads(path.read_bytes())
    except (FileNotFoundError, ValueError):
        return {}  # only a shortcut: the hashes are worked out again
