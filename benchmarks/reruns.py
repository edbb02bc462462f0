"""What the workflow itself costs: a rerun with nothing to do, and ten times the samples.

    python benchmarks/reruns.py [--full]

The baseline is Snakemake on a workflow with one empty rule. Each sample has chords and 600 small
simulated frames, and working them all out first takes a quarter of an hour. With --full, 10 and 100
samples of chords alone are also timed from nothing. Times are by the clock, so use a quiet machine.
"""

import argparse
import os
import shutil
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np

from chordwise.simulation.camera import Camera
from chordwise.simulation.export import write_frame, write_icfbrm
from chordwise.simulation.probe import Probe
from chordwise.simulation.slurry import Family, Slurry

FRAMES, REPEATS = 600, 3


def elapsed_s(module: str, *arguments: object, cwd: Path | None = None) -> float:
    started_s = time.perf_counter()
    command = [sys.executable, "-m", module, *map(str, arguments)]
    subprocess.run(command, cwd=cwd, check=True, capture_output=True)
    return time.perf_counter() - started_s


def write_inputs(folder: Path, frames: int) -> None:
    rng, beads, probe = np.random.default_rng(0), Slurry((Family(70, 0.2),)), Probe()
    folder.mkdir(parents=True)
    write_icfbrm(folder / "cld.csv", probe.edges_um, [probe.scan(beads, 30_000, rng)], 30)
    for second in range(frames):
        write_frame(folder / "frames", Camera(200, 260, 1.2, 1).frame(beads, rng), second)


def idle_rerun_s(campaign: Path, samples: int) -> float:
    rows = (f"s{i}\ts{i}/cld.csv\ts{i}/frames\t1.2\n" for i in range(samples))
    (campaign / "samples.tsv").write_text("sample\tcld\timages\tpixel_size_um\n" + "".join(rows))
    for name in (f"s{i}" for i in range(samples) if not (campaign / f"s{i}").exists()):
        shutil.copytree(campaign / "s0", campaign / name, copy_function=os.link)
    elapsed_s("chordwise", "run", campaign)
    least_s = min(elapsed_s("chordwise", "run", campaign) for _ in range(REPEATS))
    if "Nothing to be done" not in (campaign / "logs/snakemake.log").read_text():
        sys.exit("The rerun had work to do, so its time means nothing.")
    return least_s


def full_run_s(campaign: Path, samples: int) -> float:
    write_inputs(campaign, frames=0)
    (campaign / "config.yaml").write_text("method1: {enabled: false}\n")
    rows = "".join(f"s{i}\tcld.csv\t1\n" for i in range(samples))
    (campaign / "samples.tsv").write_text("sample\tcld\taspect_ratio\n" + rows)
    return elapsed_s("chordwise", "run", campaign)


def main(scratch: Path, full: bool) -> None:
    (scratch / "Snakefile").write_text("rule all:\n    input: []\n")
    campaign = scratch / "campaign"
    write_inputs(campaign / "s0", FRAMES)
    (campaign / "config.yaml").touch()
    ten_s = idle_rerun_s(campaign, 10)
    bare_s = min(elapsed_s("snakemake", "--cores", 1, cwd=scratch) for _ in range(REPEATS))
    print(f"Nothing to do, 10 samples: {ten_s:.2f} s, {ten_s / bare_s:.1f} times a bare start")
    hundred_s = idle_rerun_s(campaign, 100)
    print(f"Nothing to do, 100 samples: {hundred_s:.1f} s, {hundred_s / ten_s:.1f} times 10")
    if full:
        ten_s, hundred_s = (full_run_s(scratch / f"full{n}", n) for n in (10, 100))
        print(f"From nothing, 100 samples: {hundred_s:.0f} s, {hundred_s / ten_s:.1f} times 10")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--full", action="store_true")
    with tempfile.TemporaryDirectory() as scratch:
        main(Path(scratch), parser.parse_args().full)
