"""Windows refuses paths of 260 characters or more, unless it has been told to allow them."""

import math
import sys
from collections.abc import Iterable
from pathlib import Path

LONGEST_PATH = 259
_LONGEST_IN_CACHE = 130  # .chordwise/cache/LIBRARY/objects/TOPIC/HASH.npz
_LONGEST_IN_SAMPLE = len("results//stages/method1_inversion.nc") + 10


def long_path_warnings(folder: Path, samples: Iterable[str]) -> list[str]:
    if _allows_long_paths():
        return []
    # Snakemake keeps a record for each output, under the output's path in base 64.
    output_bytes = _LONGEST_IN_SAMPLE + max((len(name.encode()) for name in samples), default=0)
    record = len("/.snakemake/incomplete/") + 4 * math.ceil(output_bytes / 3)
    excess = len(str(folder.resolve())) + max(record, _LONGEST_IN_CACHE) - LONGEST_PATH
    if excess <= 0:
        return []
    return [
        f"Long paths: files in {folder} may pass Windows' limit by {excess} characters. If the run "
        "fails, shorten the folder's path or the samples' names, or enable long paths in Windows."
    ]


def _allows_long_paths() -> bool:
    if sys.platform != "win32":
        return True
    import winreg

    where = r"SYSTEM\CurrentControlSet\Control\FileSystem"
    try:
        with winreg.OpenKey(winreg.HKEY_LOCAL_MACHINE, where) as key:
            return bool(winreg.QueryValueEx(key, "LongPathsEnabled")[0])
    except OSError:
        return False
