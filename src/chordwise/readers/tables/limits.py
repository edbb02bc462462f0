"""Sizes beyond which a file is refused before it can exhaust the memory."""

from os import PathLike

from chordwise.core.errors import InputError

MAX_FILE_MB = 500
MAX_UNPACKED_MB = 500
MAX_ROWS = 1_000_000
MAX_COLUMNS = 250_000
MAX_CELLS = 60_000_000
MAX_SCANS = 500_000
MAX_CHANNELS = 5_000


def check_limit(source: str | PathLike[str], found: float, limit: int, what: str) -> None:
    if found > limit:
        raise InputError(
            source,
            f"it exceeds the limit of {limit:,} {what}",
            "Check that it is the right file, or export a shorter part of the run",
        )
