import numpy as np
import pytest

from chordwise.simulation.export import write_icfbrm
from chordwise.simulation.probe import Probe
from chordwise.simulation.slurry import Family
from chordwise.simulation.transformation import Polymorph, transform

CONFIG = """
overrides:
  beads:
    qmom: {duration_s: 600, growth_um_s: 0.05, growth_pace: [[0, 2], [600, 0]]}
  run:
    probe: {split_share: 0, half_seen_chord_um: 0}
    two_shapes:
      names: [beads, rods]
      aspect_ratios: [0.9, 0.25]
      habits: [spheroid, spheroid]
      growth_um_s: [-0.04, 0.08]
"""


def test_each_stage_runs_for_its_own_sample_only(
    tmp_path, rng, chordwise, write_beads, write_campaign, table
):
    dv50_um = write_beads(tmp_path, frames=0)
    forms = Polymorph(Family(120, 0.25, 0.9), -0.04), Polymorph(Family(50, 0.3, 0.25, 0.1), 0.08)
    truth = transform(forms, 300 * np.arange(8), rng, tumbling=False)
    write_icfbrm(tmp_path / "run.csv", Probe().edges_um, truth.counts, 300)
    beads = {"sample": "beads", "cld": "cld.csv", "aspect_ratio": 1}
    write_campaign(
        tmp_path, beads, {"sample": "run", "cld": "run.csv", "mode": "series"}, config=CONFIG
    )

    planned = chordwise("run", tmp_path, "-n").stdout
    assert "results/beads/qmom_figures" in planned
    assert "results/run/two_shapes_figures" in planned
    assert "results/run/qmom" not in planned
    assert "results/beads/two_shapes" not in planned

    chordwise("run", tmp_path, "results/beads/qmom.csv", "results/run/two_shapes.csv")
    first, *_, last = table(tmp_path / "results/beads/qmom.csv")
    assert float(first["dv50_um"]) == pytest.approx(dv50_um, rel=0.03)
    assert float(last["m1"]) - float(first["m1"]) == pytest.approx(30, rel=1e-4)
    rows = table(tmp_path / "results/run/two_shapes.csv")
    shares = [float(row["volume_share"]) for row in rows if row["shape"] == "rods"]
    assert shares == pytest.approx(truth.volume_shares[:, 1], abs=0.05)
