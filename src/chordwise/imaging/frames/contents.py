"""What the readers of pictures, TIFFs and videos have in common."""

import struct
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from datetime import datetime
from pathlib import Path

from chordwise.core.errors import InputError

MAX_PIXELS = 64_000_000  # detection needs about 25 bytes a pixel

# The libraries report a broken file with any of these, depending on where it breaks.
_DAMAGE = (
    *(OSError, ValueError, SyntaxError, TypeError, EOFError, LookupError),
    *(ArithmeticError, RuntimeError, struct.error),
)


@dataclass(frozen=True, slots=True)
class Page:
    """One frame of a file."""

    stamp: datetime | None = None  # the time in the metadata, to which the offset is added
    offset_s: float | None = None  # since the file's first frame
    sha256: str = ""  # if it has one apart from its file's


@dataclass(slots=True)
class Contents:
    """The frames of one file, as far as it can be read."""

    pages: list[Page]
    pixel_size_um: float | None = None
    warnings: list[str] = field(default_factory=list)  # with {file} for the file's name


@contextmanager
def reading(path: Path) -> Iterator[None]:
    try:
        yield
    except (FileNotFoundError, PermissionError) as error:
        cause = f"cannot be opened ({error.strerror})"
        raise InputError(path, cause, "Check that it is there and that you may read it") from error
    except _DAMAGE as error:
        raise damaged(path) from error


def damaged(path: Path) -> InputError:
    return InputError(path, "is damaged or half-written", "Copy it again")


def too_large(path: Path) -> InputError:
    cause = f"has more than {MAX_PIXELS // 10**6} million pixels"
    return InputError(path, cause, "Crop it or scale it down")


def check_size(path: Path, rows: int, columns: int) -> None:
    if rows * columns > MAX_PIXELS:
        raise too_large(path)


def cut_short_warning(frames: int) -> str:
    return (
        f"File cut short: {{file}} is damaged or half-written after frame {frames:,}, and the "
        "rest was left out. Copy it again, unless it is still being recorded."
    )


def oblong_pixels_warning(width_over_height: float) -> list[str]:
    message = (
        f"Pixels not square: {{file}} says that they are {width_over_height:.3g} times as wide as "
        "high, which distorts sizes and shapes. Export it with square pixels."
    )
    return [message] if abs(width_over_height - 1) > 0.02 else []


def version_of(path: Path) -> tuple[int, ...]:
    """Changes when the file does, and so keeps what is remembered about it from going stale."""
    status = path.stat()
    return status.st_ino, status.st_size, status.st_mtime_ns, status.st_ctime_ns
