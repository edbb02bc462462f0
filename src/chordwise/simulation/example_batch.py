"""The tutorial's simulated batch: needles nucleate on cooling, grow, and are held."""

import json
from datetime import timedelta
from pathlib import Path

import numpy as np

from chordwise.simulation.camera import Camera
from chordwise.simulation.export import RUN_START, write_frame, write_icfbrm
from chordwise.simulation.probe import Probe
from chordwise.simulation.slurry import Family, Slurry

# The probe scans once a minute, so these are scan indices too.
CLOUDY_MIN, GROWN_MIN, LIFTED_MIN, END_MIN = 8, 32, 57, 60
FIRST_EXPORT_MIN, HITS_PER_SCAN, FRAME_INTERVAL_S = 25, 20_000, 50
CAMERA = Camera(600, 800, 1.5, particles_per_frame=14)
DROPLETS = Slurry((Family(8, 0.5),))  # all that the probe sees without crystals


def slurry_at(minute: float) -> Slurry:
    length_um = float(np.interp(minute, [CLOUDY_MIN, GROWN_MIN], [70, 150]))
    return Slurry((Family(length_um, 0.3, 0.25, 0.15),))


def write_batch(folder: Path) -> None:
    """Two overlapping exports, frames, a thermostat's log, and the product's true sizes."""
    rng, probe = np.random.default_rng(7), Probe()
    for time_s in range(60 * CLOUDY_MIN, 60 * (LIFTED_MIN - 1), FRAME_INTERVAL_S):
        write_frame(folder / "frames", CAMERA.frame(slurry_at(time_s / 60), rng), time_s)
    scans = [
        probe.scan(slurry_at(minute), HITS_PER_SCAN, rng)
        if CLOUDY_MIN <= minute < LIFTED_MIN
        else probe.scan(DROPLETS, 60, rng)
        for minute in range(END_MIN)
    ]
    write_icfbrm(folder / "probe_1.csv", probe.edges_um, scans[:FIRST_EXPORT_MIN], 60)
    write_icfbrm(folder / "probe_2.csv", probe.edges_um, scans, 60)
    rows = ["time,Tj,Tr,Stirrer", ",C,C,rpm"]
    for minute in range(END_MIN):
        reactor_c = 50 - min(minute, 30)
        clock = RUN_START + timedelta(minutes=minute)
        rows.append(f"{clock:%H:%M:%S},{reactor_c - 3},{reactor_c},400")
    (folder / "thermostat.csv").write_text("\n".join(rows) + "\n", encoding="ascii")
    truth = {key: round(v, 3) for key, v in slurry_at(END_MIN).true_sizes(rng).items()}
    (folder / "simulated_truth.json").write_text(json.dumps(truth, indent=2) + "\n")
