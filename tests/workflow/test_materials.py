import numpy as np
import pytest
from scipy.stats import lognorm

from chordwise.simulation.export import write_icfbrm
from chordwise.simulation.probe import Probe
from chordwise.simulation.slurry import Family, Slurry
from chordwise.simulation.surface import SURFACES

CONFIG = """
method1: {enabled: false}
method2: {enabled: false}
overrides:
  sieved: {probe: {calibrate_on_reference: true}}
"""
BY_VOLUME = np.exp(3 * 0.25**2)


def test_one_sample_calibrates_the_others_here_and_elsewhere(
    tmp_path, rng, chordwise, write_campaign, table
):
    probe = Probe(surface=SURFACES["rough"])
    for size_um in (100, 170):
        scan = probe.scan(Slurry((Family(size_um, 0.25),)), 30_000, rng)
        write_icfbrm(tmp_path / f"{size_um}.csv", probe.edges_um, [scan], 30)
    sieves_um = np.geomspace(40, 300, 12)
    passing = 100 * lognorm(0.25, scale=100 * BY_VOLUME).cdf(sieves_um)
    lines = [
        f"{size_um:.1f},{share:.2f}" for size_um, share in zip(sieves_um, passing, strict=True)
    ]
    (tmp_path / "sieves.csv").write_text("\n".join(["size_um,volume % passing", *lines]))
    sieved = {"sample": "sieved", "cld": "100.csv", "aspect_ratio": 1, "reference": "sieves.csv"}
    plant = {"sample": "plant", "cld": "170.csv", "material": "Salt"}
    write_campaign(tmp_path, sieved | {"material": "salt"}, plant, config=CONFIG)

    chordwise("run", tmp_path, "results/summary.csv", "results/sieved/reference.csv")

    first, second = table(tmp_path / "results/summary.csv")
    assert float(first["dv50_um"]) == pytest.approx(100 * BY_VOLUME, rel=0.05)
    assert float(second["dv50_um"]) == pytest.approx(170 * BY_VOLUME, rel=0.12)
    assert "not calibrated" not in second["warnings"]
    compared = table(tmp_path / "results/sieved/reference.csv")
    assert {row["passed"] for row in compared} == {""}
    assert "validates nothing" in compared[0]["warnings"]

    stored, config = tmp_path / "results/sieved/calibration.nc", tmp_path / "config.yaml"
    options = ("--calibration", stored, "--config", config, "-o", tmp_path / "alone")
    chordwise("invert", tmp_path / "170.csv", *options)
    assert table(tmp_path / "alone/summary.csv")[0]["dv50_um"] == second["dv50_um"]
