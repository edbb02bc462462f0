"""Results kept frame by frame, so that a rerun analyses only new frames."""

import hashlib
import uuid
import zipfile
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

Arrays = dict[str, NDArray[Any]]


def cached(folder: Path | None, key: str, compute: Callable[[], Arrays]) -> tuple[Arrays, bool]:
    """The arrays for this key, and whether they had to be computed."""
    if folder is None:
        return compute(), True
    path = entry_path(folder, key)
    try:
        with path.open("rb") as file, np.lib.npyio.NpzFile(file, allow_pickle=False) as stored:
            return dict(stored), False
    except (OSError, ValueError, EOFError, zipfile.BadZipFile):
        arrays = compute()  # absent or damaged: either way the frame itself has the answer
    _store(path, arrays)
    return arrays, True


def entry_path(folder: Path, key: str) -> Path:
    return folder / f"{hashlib.sha256(key.encode()).hexdigest()[:32]}.npz"


def _store(path: Path, arrays: Arrays) -> None:
    path.parent.mkdir(parents=True, exist_ok=True)
    partial = path.with_suffix(f".{uuid.uuid4().hex[:8]}.part")
    try:
        with partial.open("wb") as file:
            np.savez(file, allow_pickle=False, **arrays)
        partial.replace(path)
    finally:
        partial.unlink(missing_ok=True)
