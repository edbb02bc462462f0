"""Reading a long iC FBRM export, against pandas.read_csv on the same file.

    python benchmarks/read_export.py

The baseline is told the layout, and checks nothing. It also parses the dates, in a known format.
Times are processor seconds, the best of three for the short file.
"""

import tempfile
import time
from collections.abc import Callable
from pathlib import Path

import numpy as np
import pandas as pd

from chordwise.core.arrays import Floats
from chordwise.readers.chords.cld import read_cld
from chordwise.simulation.export import write_icfbrm

EDGES_UM = np.geomspace(1, 1000, 101)


def with_pandas(path: Path) -> Floats:
    table = pd.read_csv(path, skiprows=4, header=None)
    pd.to_datetime(table[1] + " " + table[2], format="%m/%d/%Y %I:%M:%S %p")
    return table.iloc[:, 4:].to_numpy(float)


def with_chordwise(path: Path) -> Floats:
    return read_cld(path)["counts"].values


def timed(read: Callable[[Path], Floats], path: Path, repeats: int) -> tuple[float, Floats]:
    seconds = []
    for _ in range(repeats):
        start = time.process_time()
        counts = read(path)
        seconds.append(time.process_time() - start)
    return min(seconds), counts


def main() -> None:
    rng = np.random.default_rng(0)
    print(f"{'scans':>8} {'MB':>6} {'chordwise_s':>12} {'pandas_s':>9} {'ratio':>6}")
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "export.csv"
        for scans, repeats in ((10_000, 3), (100_000, 1)):
            write_icfbrm(path, EDGES_UM, rng.gamma(2, 200, (scans, len(EDGES_UM) - 1)), 2)
            ours_s, counts = timed(with_chordwise, path, repeats)
            baseline_s, expected = timed(with_pandas, path, repeats)
            np.testing.assert_allclose(counts, expected)
            size_mb, ratio = path.stat().st_size / 1e6, ours_s / baseline_s
            print(f"{scans:8} {size_mb:6.1f} {ours_s:12.2f} {baseline_s:9.2f} {ratio:6.1f}")


if __name__ == "__main__":
    main()
