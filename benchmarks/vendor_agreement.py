"""How `diffraction` agrees with the instrument's own result, on files that hold both.

    python benchmarks/vendor_agreement.py FOLDER_OR_FILE ... [--materials WORD ...]

No settings are given. With --materials, words by which the files' names fall into groups, the
constants of the stray light and of the prior are also chosen afresh for each group, on the others.
"""

import argparse
from dataclasses import dataclass
from functools import cache
from itertools import product
from pathlib import Path
from unittest.mock import patch

import numpy as np
import xarray as xr

from chordwise.core.caveats import warnings_of
from chordwise.core.errors import InputError
from chordwise.diffraction import coarse_end, stray_light
from chordwise.diffraction.inversion import sizes_from_scattering
from chordwise.diffraction.matrix import sphere_matrices
from chordwise.diffraction.optical_bench import bench_of, with_optics
from chordwise.diffraction.settings import DiffractionSettings
from chordwise.readers.scattering.intensities import read_diffraction
from chordwise.reports.numbers import three_figures, with_limits

CLOSE = 0.15
# Only these speak of the coarse end or of the fit. Most files also have some other warning.
TELLING = ("Stray light", "Unresolved", "Mass at the top", "Poor fit", "Bad diffraction")
ZIGZAGS, FALLS, USUAL_SHARES = (0.5, 0.7), (6.0, 8.0), (0.1, 0.2)
matrices_of = cache(sphere_matrices)


@dataclass(frozen=True)
class Comparison:
    name: str
    result: xr.Dataset

    def ours_um(self, figure: str = "dv50") -> list[float]:
        return [float(self.result[f"{figure}{end}_um"]) for end in ("", "_low", "_high")]

    def holds(self, figure: str) -> bool:
        _, low_um, high_um = self.ours_um(figure)
        return low_um <= float(self.result[f"vendor_{figure}_um"]) <= high_um

    @property
    def difference(self) -> float:
        return float(self.result["dv50_um"] / self.result["vendor_dv50_um"]) - 1

    @property
    def warnings(self) -> list[str]:
        said = warnings_of(self.result)
        return [words for words in TELLING if any(line.startswith(words) for line in said)]


def measurements(paths: list[Path]) -> dict[str, xr.Dataset]:
    found = {}
    for path in (file for one in paths for file in (sorted(one.glob("*.*")) or [one])):
        try:
            scattering = with_optics(read_diffraction(path), DiffractionSettings())
        except InputError as error:
            print(f"Skipped {path.name}: {error.cause}.")
            continue
        if "vendor_undersize" in scattering:
            found[str(path)] = scattering
        else:
            print(f"Skipped {path.name}: it holds no result of the instrument's.")
    return found


def compared(files: dict[str, xr.Dataset]) -> list[Comparison]:
    return [
        Comparison(Path(path).stem, sizes_from_scattering(light, matrices_of(bench_of(light))))
        for path, light in files.items()
    ]


def summary(rows: list[Comparison]) -> str:
    sizes = np.abs([row.difference for row in rows])
    misses = [row for row in rows if abs(row.difference) > CLOSE]
    return (
        f"{len(rows)} files: median {np.median(sizes):.1%}, worst {sizes.max():.0%}, "
        f"{len(rows) - len(misses)} within {CLOSE:.0%}; "
        f"{sum(bool(row.warnings) for row in misses)} of {len(misses)} misses warned of; "
        f"intervals hold {sum(row.holds('dv50') for row in rows)} of dv50 and "
        f"{sum(row.holds('dv90') for row in rows)} of dv90; the widest spans a factor of "
        f"{max(row.ours_um()[2] / row.ours_um()[1] for row in rows):.2f}"
    )


def leave_each_out(files: dict[str, xr.Dataset], materials: list[str]) -> None:
    trials, held_out = {}, []
    for zigzag, fall, usual in product(ZIGZAGS, FALLS, USUAL_SHARES):
        with (
            patch.object(stray_light, "ZIGZAG", zigzag),
            patch.multiple(coarse_end, FALL=fall, USUAL_AT_LIMIT=usual),
        ):
            rows = trials[f"zigzag {zigzag}, fall {fall}, usual share {usual}"] = compared(files)
        print(f"{next(reversed(trials))}: {summary(rows)}", flush=True)
    for word in materials:
        costs = {
            name: np.mean([abs(np.log1p(row.difference)) for row in rows if word not in row.name])
            for name, rows in trials.items()
        }
        best = min(costs, key=costs.__getitem__)
        rows = [row for row in trials[best] if word in row.name]
        print(f"{word}, with {best} from the others. {summary(rows)}")
        held_out += rows
    print(f"Each with its material left out. {summary(held_out)}")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("paths", nargs="+", type=Path)
    parser.add_argument("--materials", nargs="+", default=[])
    arguments = parser.parse_args()
    files = measurements(arguments.paths)
    if not files:
        parser.error("none of these files holds both intensities and the instrument's result")
    rows = compared(files)
    print(
        "| File | Vendor's dv50 | chordwise (95 %) | Difference | Warnings |\n" + "|---" * 5 + "|"
    )
    for row in rows:
        vendor, ours = three_figures(float(row.result["vendor_dv50_um"])), row.ours_um()
        cells = row.name, vendor, with_limits(*ours), f"{row.difference:+.1%}"
        print(f"| {' | '.join(cells)} | {', '.join(row.warnings)} |")
    print(summary(rows), flush=True)
    if arguments.materials:
        leave_each_out(files, arguments.materials)


if __name__ == "__main__":
    main()
