"""Samples that are windows of one run share its frames."""

from pathlib import Path

from filelock import BaseFileLock, FileLock

from chordwise.campaign.digests import digest_of


def turn_at_frames(cache: Path, frames: str) -> BaseFileLock:
    """A sample that waits for its turn finds in the cache what the others have detected."""
    return FileLock(cache / f"{digest_of(str(Path(frames).resolve()))[:24]}.lock")
