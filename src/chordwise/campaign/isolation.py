"""Keeping the launcher's packages out of a job that runs in an environment of its own.

Snakemake appends the launching Python's whole search path to each script's. That is how a job finds
chordwise, but it would also find optional packages that the pins leave out.
"""

import json
import os
import site
import sys
from pathlib import Path

from chordwise.core.atomic import write_text

LAUNCHER = "CHORDWISE_LAUNCHER"
IN_CONTAINERS = "/mnt/snakemake"  # where Snakemake mounts that search path


def local_environment_file(shipped: Path) -> str:
    """A copy inside the campaign, as `--containerize` writes a COPY, which cannot reach outside."""
    copy = Path(".snakemake/chordwise", shipped.name).absolute()
    if not copy.exists() or copy.read_bytes() != shipped.read_bytes():
        write_text(copy, shipped.read_bytes().decode())
    return str(copy)


def note_launcher() -> None:
    import snakemake

    first_appended = str(Path(snakemake.__file__).parents[1])
    os.environ[LAUNCHER] = json.dumps([sys.prefix, first_appended])


def shut_out_launcher() -> None:
    """Call it once chordwise is imported, as its modules are then found without the path."""
    prefix, first_appended = json.loads(os.environ.get(LAUNCHER, "null")) or (sys.prefix, "")
    for place, entry in enumerate(sys.path):
        if entry.startswith(IN_CONTAINERS) or (entry == first_appended and prefix != sys.prefix):
            sys.path[:] = [own for own in sys.path[:place] if own != site.getusersitepackages()]
            return
