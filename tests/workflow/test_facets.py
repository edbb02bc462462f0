import numpy as np
import pytest
from scipy.spatial.transform import Rotation

from chordwise.simulation.camera import Camera
from chordwise.simulation.stereo import StereoCameras, cubic_crystal

CONFIG = """
crystal: {cell: [9, 9, 9, 90, 90, 90], point_group: m-3m, forms: [[1, 1, 1], [1, 0, 0]]}
morphology: {solubility_g_per_kg: {20: 100, 30: 150}}
"""


def test_a_growth_cell_gives_rates_from_frames_and_laws_from_concentrations(
    tmp_path, chordwise, table, write_campaign
):
    rng, pose = np.random.default_rng(0), Rotation.from_rotvec([0.4, 0.9, -0.3])
    cameras = StereoCameras(30, Camera(384, 384, dark_objects=True))
    for time_s in range(0, 1600, 200):
        distances_um = {(1, 1, 1): 60 + 0.03 * time_s, (1, 0, 0): 70 + 0.04 * time_s}
        cameras.record(tmp_path, pose.apply(cubic_crystal(distances_um))[None], time_s, rng)
    rows = "".join(f"{time_s},20,105\n" for time_s in range(0, 2000, 500))
    (tmp_path / "log.csv").write_text("time_s,temperature_c,concentration_g_per_kg\n" + rows)
    views = {"images": "left", "images_right": "right", "stereo_angle_deg": 30, "log": "log.csv"}
    row = {"sample": "a", "pixel_size_um": 1.2, "mode": "single", **views}
    write_campaign(tmp_path, row, config=CONFIG)
    chordwise("run", tmp_path)
    page = (tmp_path / "results/report.html").read_text("utf-8")
    assert "One crystal" in page
    assert "Size distributions" not in page
    rates = table(tmp_path / "results/a/facet_rates.csv")
    assert [row["form"] for row in rates] == ["1 1 1", "1 0 0"]
    assert [float(row["growth_um_s"]) for row in rates] == pytest.approx([0.03, 0.04], rel=0.03)
    assert (rates[0]["reference_supersaturation"], rates[0]["determined"]) == ("0.05", "false")
    assert len(table(tmp_path / "results/a/facets.csv")) == 16
