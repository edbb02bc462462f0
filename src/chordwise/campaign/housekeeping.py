"""Removing what no longer describes the campaign, so that nobody reads a stale answer."""

import json
import shutil
from collections.abc import Collection
from pathlib import Path

from chordwise.campaign.digests import STATE, cache_folder
from chordwise.campaign.sample_names import belongs_to_campaign
from chordwise.core.atomic import write_text

MANIFEST = STATE / "outputs.json"


def retire_outdated(folder: Path, outputs: Collection[str], samples: Collection[str]) -> None:
    """Remove what the last run made and this one will not, such as a trend after a change of mode.

    The results of a sample that was taken out of the sheet are left alone.
    """
    outdated = (Path(name) for name in current_outputs(folder) if name not in outputs)
    for path in outdated:
        if sample_of(path) in ("", *samples) and is_in_results(folder, path):
            remove(folder / path)
            (folder / path).with_suffix(".nc").unlink(missing_ok=True)  # the stage behind a table
    write_text(folder / MANIFEST, json.dumps(sorted(outputs)))


def drop_old_caches(folder: Path, library: str) -> None:
    """What another version of the library cached is never used again."""
    current = folder / cache_folder("", library)
    for other in current.parent.glob("*"):
        if other != current:
            shutil.rmtree(other)


def sample_of(path: Path) -> str:
    """The sample whose folder holds this output; empty for the whole campaign's."""
    return path.parts[1] if len(path.parts) > 2 and not belongs_to_campaign(path.parts[1]) else ""


def current_outputs(folder: Path) -> list[str]:
    """The answers that the last run set out to make, relative to the campaign."""
    return json.loads((folder / MANIFEST).read_bytes()) if (folder / MANIFEST).exists() else []


def is_in_results(folder: Path, output: str | Path) -> bool:
    """Records travel with the folder, so they are not trusted to point only at results."""
    return (folder / "results").resolve() in (folder / output).resolve().parents


def remove(path: Path) -> None:
    if path.is_dir():
        shutil.rmtree(path)
    else:
        path.unlink(missing_ok=True)
