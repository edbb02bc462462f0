"""Following inputs as the instruments write them."""

import time
from collections.abc import Iterator
from dataclasses import asdict
from pathlib import Path
from typing import Any

from chordwise.campaign.config import CONFIG_NAME, read_config
from chordwise.campaign.patterns import matching_files
from chordwise.campaign.samples import load_campaign
from chordwise.core.errors import InputError
from chordwise.imaging.frames.files import files_below

LOOK_EVERY_S = 2.0


def changes(folder: Path) -> Iterator[None]:
    """Yield at once, and then whenever an input differs from how it was at the last yield.

    A file caught half written is read as far as it goes, and again once it has changed.
    """
    seen = None
    while True:
        now = [_stamps(path) for path in _inputs(folder)]
        if now != seen:
            seen = now
            yield
        else:
            time.sleep(LOOK_EVERY_S)


def _inputs(folder: Path) -> list[Path]:
    paths = [Path(CONFIG_NAME)]
    try:
        paths.append(read_config(folder / CONFIG_NAME).sheet)
        for sample in load_campaign(folder).samples.values():
            paths += [value for value in vars(sample.row).values() if isinstance(value, Path)]
            paths += map(Path, _texts(asdict(sample.settings)))
    except InputError:
        pass  # the run says what is wrong, and mending it changes a file listed so far
    return [file for path in dict.fromkeys(paths) for file in matching_files(folder / path)]


def _texts(settings: dict[str, Any]) -> Iterator[str]:
    """Any text setting may name a file, such as a folder of masks."""
    for section in settings.values():
        yield from (v.replace("\\", "/") for v in section.values() if v and isinstance(v, str))


def _stamps(path: Path) -> list[tuple[str, int, int, int]]:
    try:
        entries = files_below(path) if path.is_dir() else [path]
        found = ((str(entry), entry.stat()) for entry in entries if entry.is_file())
        return sorted((name, s.st_size, s.st_mtime_ns, s.st_ctime_ns) for name, s in found)
    except (OSError, InputError):
        return []  # not there yet, or in the middle of being replaced
