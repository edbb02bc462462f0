import pytest

FORECAST = "overrides: {beads: {qmom: {duration_s: 600, growth_um_s: 0.05}}}"


def test_a_forecast_runs_for_its_own_sample_only(
    tmp_path, chordwise, write_beads, write_campaign, table
):
    dv50_um = write_beads(tmp_path, frames=0)
    rows = ({"sample": name, "cld": "cld.csv", "aspect_ratio": 1} for name in ("beads", "plain"))
    write_campaign(tmp_path, *rows, config=FORECAST)
    planned = chordwise("run", tmp_path, "-n").stdout
    assert "results/beads/qmom_figures" in planned
    assert "results/plain/qmom" not in planned
    chordwise("run", tmp_path, "results/beads/qmom.csv")
    first, *_, last = table(tmp_path / "results/beads/qmom.csv")
    assert float(first["dv50_um"]) == pytest.approx(dv50_um, rel=0.03)
    assert float(last["m1"]) - float(first["m1"]) == pytest.approx(30, rel=1e-4)
