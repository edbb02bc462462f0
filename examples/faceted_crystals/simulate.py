"""Write this campaign's inputs: simulated plates in two cameras, and a simulated growth cell."""

from pathlib import Path

import numpy as np
from scipy.integrate import cumulative_trapezoid
from scipy.spatial.transform import Rotation

from chordwise.simulation.stereo import StereoCameras, cubic_crystal, tumbling_boxes

FOLDER = Path(__file__).parent / "simulated"
MEDIAN_SIDES_UM = np.array([140, 80, 25])
# Illustrative: the first distance (um), its growth (um/s) at a supersaturation of 0.05, the order.
FORMS = {(1, 1, 1): (90, 0.025, 1.3), (1, 0, 0): (105, 0.034, 1.6), (1, 1, 0): (96, 0.046, 2.0)}

rng = np.random.default_rng(0)
cameras = StereoCameras(60, offset_px=7, turn_deg=1)
for second in range(60):
    sides_um = MEDIAN_SIDES_UM * rng.lognormal(0, 0.2, (5, 1)) * rng.lognormal(0, 0.1, (5, 3))
    cameras.record(FOLDER / "plates", tumbling_boxes(sides_um, 320, rng), second, rng)

time_s = np.arange(0, 3601, 90.0)
supersaturation = np.interp(time_s, [0, 3600], [0.02, 0.08])
distances_um = {
    form: first_um
    + cumulative_trapezoid(rate * (supersaturation / 0.05) ** order, time_s, initial=0)
    for form, (first_um, rate, order) in FORMS.items()
}
pose = Rotation.random(None, rng)
for index, now_s in enumerate(time_s):
    corners_um = cubic_crystal({form: values[index] for form, values in distances_um.items()})
    StereoCameras(25).record(FOLDER / "cell", pose.apply(corners_um)[None], now_s, rng)
rows = "".join(f"{t:g},{s:.4f}\n" for t, s in zip(time_s, supersaturation, strict=True))
(FOLDER / "cell" / "log.csv").write_text("time_s,supersaturation\n" + rows, encoding="ascii")
print("Wrote", FOLDER)
