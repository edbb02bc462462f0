"""A twelve-hour run from export to report, and one more scan while watching, beside commit 21c11ca.

    python benchmarks/twelve_hours.py BASELINE_PYTHON [--no-frames]

BASELINE_PYTHON has that commit installed:

    git worktree add ../baseline 21c11ca && make -C ../baseline .venv/.installed

The run is simulated: 21,600 scans of crystals that grow from 50 to 170 um. Its 43,000 frames are
links to 1,500 different files. Processor time counts all of a run's processes, and memory is the
peak of their sum. Linux only.
"""

import csv
import ctypes
import os
import signal
import subprocess
import sys
import tempfile
import time
from contextlib import suppress
from datetime import timedelta
from pathlib import Path

import numpy as np
import psutil

from chordwise.core.distribution import normalised
from chordwise.simulation.camera import Camera
from chordwise.simulation.export import RUN_START, write_frame, write_icfbrm
from chordwise.simulation.probe import Probe
from chordwise.simulation.slurry import Family, Slurry

SCANS, FEW_SCANS, INTERVAL_S, CHORDS, STAGES = 21_600, 2000, 2, 10_000, 25
FRAMES, DIFFERENT_FRAMES, PIXEL_UM = 43_000, 1500, 1.2
SPREAD, ASPECT_RATIO, UPDATES = 0.3, 0.4, 7
FLIPS = ((), (0,), (1,), (0, 1))
ADOPT_ORPHANS = 36  # prctl's PR_SET_CHILD_SUBREAPER: their time is then counted too


def slurry(way: float) -> Slurry:
    return Slurry((Family(50 + 120 * way, SPREAD, ASPECT_RATIO, 0.0),))


def write_scans(path: Path) -> None:
    rng, probe, ways = np.random.default_rng(0), Probe(), np.linspace(0, 1, STAGES)
    # Scans are drawn around finely simulated stages: firing every beam would take minutes.
    stages = np.array([normalised(probe.scan(slurry(way), 20 * CHORDS, rng)) for way in ways])
    means = np.transpose([np.interp(np.linspace(0, 1, SCANS), ways, c) for c in stages.T])
    counts = [*rng.poisson(CHORDS * means), *rng.poisson(CHORDS * means[[-1] * UPDATES])]
    write_icfbrm(path, probe.edges_um, counts, INTERVAL_S)


def write_frames(folder: Path) -> None:
    rng, camera = np.random.default_rng(1), Camera(768, 1024, PIXEL_UM, 8)
    for index, seconds in enumerate(np.array_split(np.arange(FRAMES), DIFFERENT_FRAMES)):
        if index % len(FLIPS) == 0:  # drawing a frame takes longer than analysing it
            pixels = camera.frame(slurry(seconds.mean() / FRAMES), rng)
        first, *others = seconds.tolist()
        frame = write_frame(folder, np.flip(pixels, FLIPS[index % len(FLIPS)]).copy(), first)
        for second in others:
            name = f"{RUN_START + timedelta(seconds=second):%Y-%m-%d_%H-%M-%S}.jpg"
            (folder / name).hardlink_to(frame)


def campaign(parent: Path, name: str, export: bytes, **cells: object) -> Path:
    folder = parent / name
    folder.mkdir()
    row = {"sample": "run", "cld": "cld.csv", "mode": "series", "orientation": "flat", **cells}
    (folder / "samples.tsv").write_text("\t".join(row) + "\n" + "\t".join(map(str, row.values())))
    (folder / "config.yaml").write_text("samples: samples.tsv\n")
    (folder / "cld.csv").write_bytes(export)
    return folder


def whole_run(python: str, folder: Path) -> tuple[float, float]:
    """Print what it took, and return the seconds by the clock and of the processor."""
    start_s, before, peak_mb = time.monotonic(), os.times(), 0.0
    run = psutil.Popen([python, "-m", "chordwise", "run", folder], stdout=subprocess.DEVNULL)
    while run.poll() is None:
        with suppress(psutil.Error):
            family = [run, *run.children(recursive=True)]
            peak_mb = max(peak_mb, sum(p.memory_full_info().pss for p in family) / 1e6)
        time.sleep(1)
    clock_s = time.monotonic() - start_s
    with suppress(ChildProcessError):
        while os.wait():
            pass
    if run.returncode:
        sys.exit(f"The run in {folder} failed.")
    cpu_s = sum(os.times()[2:4]) - sum(before[2:4])
    with (folder / "results/run/trend.csv").open() as file:
        found_um = np.array([float(row["dv50_um"] or "nan") for row in csv.DictReader(file)])
    errors = abs(found_um / (np.linspace(50, 170, SCANS) * np.exp(3 * SPREAD**2)) - 1)
    print(
        f"{folder.name}: {clock_s:.0f} s, {cpu_s:.0f} s of CPU, {peak_mb:.0f} MB; dv50 is "
        f"{np.median(errors):.2%} off (95 % of scans within {np.percentile(errors, 95):.2%}); "
        f"the report has {(folder / 'results/report.html').stat().st_size / 1e6:.1f} MB"
    )
    return clock_s, cpu_s


def one_more_scan(folder: Path, new_lines: list[bytes]) -> float:
    """The median time from a scan's writing until it is in trend.csv."""
    command = [sys.executable, "-m", "chordwise", "run", str(folder), "--watch"]
    watch = psutil.Popen(command, stdout=subprocess.PIPE, text=True)
    next(line for line in watch.stdout if line.startswith("Watching"))
    trend, waits_s, before = folder / "results/run/trend.csv", [], sum(watch.cpu_times()[:2])
    for line in new_lines:
        size, start_s = trend.stat().st_size, time.monotonic()
        with (folder / "cld.csv").open("ab") as file:
            file.write(line)
        while trend.stat().st_size == size:
            time.sleep(0.01)
        waits_s.append(time.monotonic() - start_s)
        time.sleep(max(INTERVAL_S - waits_s[-1], 0))
    cpu_s = (sum(watch.cpu_times()[:2]) - before) / UPDATES
    watch.send_signal(signal.SIGTERM)
    next(line for line in watch.stdout if line.startswith("Making the results final"))
    time.sleep(1)
    watch.send_signal(signal.SIGTERM)
    watch.communicate()
    print(f"{folder.name}, one more scan: {np.median(waits_s):.2f} s, {cpu_s:.2f} s of CPU")
    return float(np.median(waits_s))


def main(baseline: str, with_frames: bool) -> None:
    ctypes.CDLL(None).prctl(ADOPT_ORPHANS, 1, 0, 0, 0)
    with tempfile.TemporaryDirectory() as name:
        folder, shape = Path(name), {"aspect_ratio": ASPECT_RATIO}
        write_scans(folder / "cld.csv")
        lines = (folder / "cld.csv").read_bytes().splitlines(keepends=True)
        export, few = b"".join(lines[:-UPDATES]), len(lines) - UPDATES - SCANS + FEW_SCANS
        old_s, old_cpu_s = whole_run(baseline, campaign(folder, "21c11ca", export, **shape))
        long = campaign(folder, "21,600 scans", export, **shape)
        new_s, cpu_s = whole_run(sys.executable, long)
        print(f"  {old_s / new_s:.1f} times as fast, {old_cpu_s / cpu_s:.1f} times in CPU")
        short = campaign(folder, "2,000 scans", b"".join(lines[:few]), **shape)
        long_s = one_more_scan(long, lines[-UPDATES:])
        short_s = one_more_scan(short, lines[few : few + UPDATES])
        print(f"  1/{old_s / long_s:.0f} of 21c11ca's run; {long_s / short_s:.1f} times as long")
        if with_frames:
            write_frames(folder / "pictures")
            cells = {"images": folder / "pictures", "pixel_size_um": PIXEL_UM}
            whole_run(sys.executable, campaign(folder, "43,000 frames", export, **cells))


if __name__ == "__main__":
    main(sys.argv[1], "--no-frames" not in sys.argv)
