"""How real instrument exports are read, against the medians that they state themselves.

    python benchmarks/real_files.py FOLDER

Every file in the folder is read as `chordwise inspect` reads it, with no settings. The median of
each size distribution is worked out from its classes. A stated median also helps the reader to tell
edges from midpoints, so agreement shows that one consistent reading was found.
"""

import argparse
from pathlib import Path
from unittest.mock import patch

import numpy as np

from chordwise.core.caveats import warnings_of
from chordwise.core.errors import InputError
from chordwise.readers.recognise import read_any
from chordwise.readers.sizes import measurements
from chordwise.readers.sizes.evidence import mismatch

HEADER = "File", "Read as", "Records", "With a stated median", "Worst difference", "Warnings"


def described(path: Path) -> tuple[object, ...]:
    # The stated percentiles are not kept in the dataset, so they are taken where they are checked.
    with patch.object(measurements, "_contradictions", wraps=measurements._contradictions) as check:
        kind, dataset = read_any(path)
    differences = [
        max(np.expm1(mismatch(curve, median, reading.unit)[0]) for median in medians)
        for curve, stated, _, reading in (call.args for call in check.call_args_list)
        if (medians := [one for one in stated if one.percent == 50])
    ]
    return (
        f"{kind.name}: {dataset.attrs['format']}",
        len(kind.records(dataset)),
        len(differences),
        f"{np.max(differences):.3%}" if differences else "",
        len(warnings_of(dataset)),
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    folder = parser.parse_args().folder
    if not (paths := sorted(path for path in folder.rglob("*") if path.is_file())):
        parser.error(f"{folder} holds no files")
    print(f"| {' | '.join(HEADER)} |\n{'|---' * len(HEADER)}|")
    for path in paths:
        try:
            cells = described(path)
        except InputError as error:
            cells = (f"Refused: {error.cause}", *[""] * (len(HEADER) - 2))
        print("|", " | ".join(map(str, (path.relative_to(folder), *cells))), "|")


if __name__ == "__main__":
    main()
