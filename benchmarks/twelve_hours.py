"""A twelve-hour run from export to report, and one more scan while watching, beside commit 21c11ca.

    python benchmarks/twelve_hours.py BASELINE_PYTHON [chords] [frames] [live]

BASELINE_PYTHON has that commit installed:

    git worktree add ../baseline 21c11ca && make -C ../baseline .venv/.installed

The run is simulated: 21,600 scans of crystals that grow from 50 to 170 um. Its 43,000 frames are
links to 1,500 different ones. Processor time counts all of a run's processes, and memory is the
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
ADOPT_ORPHANS = 36  # prctl's PR_SET_CHILD_SUBREAPER: their time is then counted too


def slurry(way: float) -> Slurry:
    return Slurry((Family(50 + 120 * way, SPREAD, ASPECT_RATIO, 0.0),))


def write_scans(path: Path) -> None:
    rng, probe, ways = np.random.default_rng(0), Probe(), np.linspace(0, 1, STAGES)
    # Scans are drawn around finely simulated stages: firing every beam would take minutes.
    stages = np.array([normalised(probe.scan(slurry(way), 20 * CHORDS, rng)) for way in ways])
    means = np.transpose([np.interp(np.linspace(0, 1, SCANS), ways, c) for c in stages.T])
    write_icfbrm(path, probe.edges_um, rng.poisson(CHORDS * means), INTERVAL_S)


def write_frames(folder: Path) -> None:
    rng, camera = np.random.default_rng(1), Camera(768, 1024, PIXEL_UM, 8)
    for seconds in np.array_split(np.arange(FRAMES), DIFFERENT_FRAMES):
        first, *others = seconds.tolist()
        frame = write_frame(folder, camera.frame(slurry(seconds.mean() / FRAMES), rng), first)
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
        time.sleep(0.25)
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


def one_more_scan(parent: Path, export: bytes, scans: int) -> float:
    """The median time from a scan's writing until it is in trend.csv."""
    lines = export.splitlines(keepends=True)
    known = len(lines) - SCANS + scans - UPDATES
    folder = campaign(parent, f"live {scans}", b"".join(lines[:known]), aspect_ratio=ASPECT_RATIO)
    command = [sys.executable, "-m", "chordwise", "run", str(folder), "--watch"]
    watch = psutil.Popen(command, stdout=subprocess.PIPE, text=True)
    next(line for line in watch.stdout if line.startswith("Watching"))
    trend, waits_s, before = folder / "results/run/trend.csv", [], sum(watch.cpu_times()[:2])
    for line in lines[known : known + UPDATES]:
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
    print(f"One more scan on {scans:,}: {np.median(waits_s):.2f} s, {cpu_s:.2f} s of CPU")
    return float(np.median(waits_s))


def main(baseline: str, parts: list[str]) -> None:
    ctypes.CDLL(None).prctl(ADOPT_ORPHANS, 1, 0, 0, 0)
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        write_scans(folder / "cld.csv")
        export, shape = (folder / "cld.csv").read_bytes(), {"aspect_ratio": ASPECT_RATIO}
        old_s, old_cpu_s = whole_run(baseline, campaign(folder, "21c11ca", export, **shape))
        if "chords" in parts:
            new_s, cpu_s = whole_run(sys.executable, campaign(folder, "chords", export, **shape))
            print(f"  {old_s / new_s:.1f} times as fast, {old_cpu_s / cpu_s:.1f} times in CPU")
        if "live" in parts:
            short_s, long_s = (one_more_scan(folder, export, n) for n in (FEW_SCANS, SCANS))
            print(
                f"  1/{old_s / long_s:.0f} of 21c11ca's run; {long_s / short_s:.1f} times as long"
            )
        if "frames" in parts:
            write_frames(folder / "pictures")
            cells = {"images": folder / "pictures", "pixel_size_um": PIXEL_UM}
            whole_run(sys.executable, campaign(folder, "frames", export, **cells))


if __name__ == "__main__":
    main(sys.argv[1], sys.argv[2:] or ["chords", "frames", "live"])
