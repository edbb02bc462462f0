"""Files that appear whole or not at all."""

import time
import uuid
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

RETRY_AFTER_S = (0.05, 0.2, 0.5, 1.0)


@contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """Yield a scratch path that takes the place of `path` if the block succeeds.

    A program that holds the old file open keeps reading the old content. On Windows it gets a
    moment to let go, and then PermissionError is raised.
    """
    path.parent.mkdir(parents=True, exist_ok=True)
    scratch = path.with_name(f".{uuid.uuid4().hex[:8]}.part{path.suffix}")
    try:
        yield scratch
        _replace(scratch, path)
    except OSError as error:
        if error.errno and error.filename in (None, str(scratch)):
            error.filename, error.filename2 = str(path), None  # the name that the user knows
        raise
    finally:
        with suppress(OSError):  # or it would hide why the writing failed
            scratch.unlink()


def write_text(path: Path, text: str, encoding: str = "utf-8") -> None:
    with replacing(path) as scratch:
        scratch.write_text(text, encoding=encoding, newline="")


def _replace(scratch: Path, path: Path) -> None:
    """Virus scanners, search indexers and browsers hold files for an instant."""
    for pause_s in RETRY_AFTER_S:
        with suppress(PermissionError):
            scratch.replace(path)
            return
        time.sleep(pause_s)
    scratch.replace(path)
