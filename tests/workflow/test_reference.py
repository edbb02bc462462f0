import numpy as np
import pytest
from scipy.stats import lognorm


def test_a_particle_table_is_compared_with_a_reference(tmp_path, chordwise, write_campaign, table):
    # Simulated rods of 8 x 1 x 1, whose volume-equivalent diameter is a quarter of their length.
    lengths_px = lognorm(0.2, scale=200).ppf((np.arange(2000) + 0.5) / 2000)
    lines = ["Feret\tMinFeret", *(f"{length:.2f}\t{length / 8:.2f}" for length in lengths_px)]
    (tmp_path / "rods.txt").write_text("\n".join(lines) + "\n")
    dv50_um = 200 * 0.5 / 4 * np.exp(3 * 0.2**2)
    lines = ["size_um,volume % passing <b>A</b>,volume % passing B"]
    for size_um in np.geomspace(5, 200, 60):
        shares = lognorm(0.2, scale=[dv50_um, 2 * dv50_um]).cdf(size_um)
        lines.append(f"{size_um},{100 * shares[0]},{100 * shares[1]}")
    (tmp_path / "offline.csv").write_text("\n".join(lines) + "\n")
    row = {"sample": "001", "particles": "rods.txt", "pixel_size_um": 0.5}
    config = "overrides: {001: {reference: {record_number: 1}}}"
    write_campaign(tmp_path, row | {"reference": "offline.csv"}, config=config)

    chordwise("run", tmp_path)

    results = tmp_path / "results"
    found = table(results / "001" / "reference.csv")
    assert [row["passed"] for row in found] == ["true"] * 4
    assert float(found[1]["result_um"]) == pytest.approx(dv50_um, rel=0.02)
    assert len(table(results / "001" / "particles.csv")) == 2000
    report = (results / "report.html").read_text("utf-8")
    assert "Against the reference" in report and "&lt;b&gt;A" in report and "<b>A</b>" not in report
