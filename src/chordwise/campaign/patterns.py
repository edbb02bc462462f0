"""The files that a pattern in the sample sheet stands for."""

import glob
from pathlib import Path


def matching_files(path: Path) -> list[Path]:
    """By name. A plain path, or a pattern that matches nothing, stands for itself."""
    if not set(str(path)) & set("*?") or path.exists():
        return [path]
    # Brackets are common in names, and nobody means a set of characters by them.
    found = map(Path, glob.glob(str(path).replace("[", "[[]"), recursive=True))  # noqa: PTH207
    # Excel leaves ~$name beside a file that it has open.
    return sorted(p for p in found if p.is_file() and not p.name.startswith("~$")) or [path]
