import csv
import json
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

from chordwise.simulation.camera import Camera
from chordwise.simulation.export import write_frame, write_icfbrm
from chordwise.simulation.probe import Probe
from chordwise.simulation.slurry import Family, Slurry


@pytest.fixture(scope="session")
def chordwise():
    """Run the command as a user does, and check that it never shows a traceback."""

    def call(*arguments, cwd=None, succeeds=True):
        command = [sys.executable, "-m", "chordwise", *map(str, arguments)]
        done = subprocess.run(command, cwd=cwd, capture_output=True, text=True, check=False)
        assert "Traceback" not in done.stdout + done.stderr, done.stderr
        assert (done.returncode == 0) == succeeds, done.stdout + done.stderr
        return done

    return call


@pytest.fixture(scope="session")
def table():
    """Read a result table, which must start with the columns that every release gave it."""
    interfaces = Path(__file__).parents[1].glob("promises/release_*/interface.json")
    released = [json.loads(path.read_text())["columns"] for path in interfaces]

    def read(path):
        with path.open(encoding="utf-8-sig", newline="") as file:
            rows = csv.DictReader(file)
            for columns in released:
                assert " ".join(rows.fieldnames).startswith(columns.get(path.name, ""))
            return list(rows)

    return read


@pytest.fixture(scope="session")
def write_beads():
    """Write simulated beads as cld.csv and frames/, and return their true dv50."""

    def write(folder, median_um=70, frames=20):
        rng, probe = np.random.default_rng(5), Probe()
        beads = Slurry((Family(median_um, 0.2),))
        folder.mkdir(parents=True, exist_ok=True)
        scans = [probe.scan(beads, 20_000, rng) for _ in range(3)]
        write_icfbrm(folder / "cld.csv", probe.edges_um, scans, 30)
        for second in range(frames):
            write_frame(folder / "frames", Camera(480, 640, 1.2, 5).frame(beads, rng), 4 * second)
        return median_um * np.exp(3 * 0.2**2)

    return write


@pytest.fixture(scope="session")
def write_campaign():
    def write(folder, *rows, config=""):
        columns = list(dict.fromkeys(key for row in rows for key in row))
        lines = [columns, *([str(row.get(key, "")) for key in columns] for row in rows)]
        folder.mkdir(parents=True, exist_ok=True)
        (folder / "samples.tsv").write_text("".join("\t".join(x) + "\n" for x in lines), "utf-8")
        (folder / "config.yaml").write_text(config)

    return write
