"""The simulated example: spheres, needles and prisms with chords and frames, and a whole batch."""

import json
import tempfile
from pathlib import Path

import numpy as np
from tqdm import tqdm

from chordwise.core.errors import InputError
from chordwise.simulation.camera import Camera
from chordwise.simulation.example_batch import write_batch
from chordwise.simulation.export import write_frame, write_icfbrm
from chordwise.simulation.habits import Prism
from chordwise.simulation.probe import Probe
from chordwise.simulation.slurry import Family, Slurry

FOLDER = Path("resources/example")
SCANS, HITS_PER_SCAN, FRAMES, INTERVAL_S = 5, 30_000, 100, 20

SAMPLES = {
    "spheres": (Slurry((Family(80, 0.22),)), Camera()),
    "needles": (Slurry((Family(140, 0.35, 0.22, 0.2, -0.2),)), Camera(particles_per_frame=13)),
    "prisms": (
        Slurry((Family(105, 0.3, 0.45, 0.15),), Prism()),
        Camera(particles_per_frame=11, dark_objects=True),
    ),
}


def example_sheet() -> str:
    rows = [
        f"{name}\t{FOLDER.as_posix()}/{name}/cld.csv\t{FOLDER.as_posix()}/{name}/frames\t"
        f"{camera.pixel_size_um}\n"
        for name, (_, camera) in SAMPLES.items()
    ]
    return "sample\tcld\timages\tpixel_size_um\n" + "".join(rows)


def write_example_inputs(campaign: Path) -> None:
    """Write the inputs and their true sizes. The folder appears whole or not at all."""
    target = campaign / FOLDER
    if target.exists():
        raise InputError(target, "it exists already", "Choose a new folder")
    target.parent.mkdir(parents=True, exist_ok=True)
    probe, truth = Probe(), {}
    with (
        tempfile.TemporaryDirectory(dir=target.parent, prefix=".simulating") as scratch,
        tqdm(total=len(SAMPLES) * FRAMES, desc="Simulating the example", disable=None) as bar,
    ):
        folder = Path(scratch, FOLDER.name)
        for seed, (name, (slurry, camera)) in enumerate(SAMPLES.items()):
            rng = np.random.default_rng(seed)
            for index in range(FRAMES):
                time_s = index * SCANS * INTERVAL_S / FRAMES
                write_frame(folder / name / "frames", camera.frame(slurry, rng), time_s)
                bar.update()
            scans = [probe.scan(slurry, HITS_PER_SCAN, rng) for _ in range(SCANS)]
            write_icfbrm(folder / name / "cld.csv", probe.edges_um, scans, INTERVAL_S)
            truth[name] = {key: round(v, 3) for key, v in slurry.true_sizes(rng).items()}
        write_batch(folder / "batch")
        (folder / "simulated_truth.json").write_text(json.dumps(truth, indent=2) + "\n")
        folder.rename(target)
