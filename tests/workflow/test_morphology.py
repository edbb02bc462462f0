from dataclasses import replace

import numpy as np
import pytest

from chordwise.core.errors import InputError
from chordwise.process.morphology.selection import growth_runs
from chordwise.process.morphology.settings import MorphologySettings
from chordwise.simulation.crystalliser import SEEDS, Crystalliser, record_run

CONFIG = """
crystal:
  cell: [7.453, 7.453, 6.975, 90, 90, 90]
  space_group: I-42d
  forms: [[1, 0, 0], [1, 0, 1]]
  relative_growth_rates: [1, 2]
morphology:
  crystal: structure
  solubility_g_per_kg: {25: 264.4, 30: 289.5, 35: 319.2}
  target_aspect_ratio: 0.425
  closed_loop_growth_factors: {width: 1, length: 0.95}
  closed_loop_interval_min: 20
overrides:
  batch: {morphology: {process_table: process.csv}}
"""


def test_a_run_gives_kinetics_and_a_recipe_and_its_table_is_watched(
    tmp_path, chordwise, table, write_campaign
):
    rng, results = np.random.default_rng(1), tmp_path / "results" / "_morphology"
    cooling = {0: 35, 30: 33, 45: 28, 60: 28}
    record_run(tmp_path, Crystalliser(SEEDS, 4, 35, rng), cooling, rng, scans=13)
    row = {"cld": "cld.csv", "images": "frames", "pixel_size_um": 1.2, "mode": "series"}
    write_campaign(tmp_path, {"sample": "batch", **row}, config=CONFIG)
    chordwise("run", tmp_path, "results/_morphology_figures")
    fitted = {row["parameter"]: row for row in table(results / "kinetics.csv")}
    true_rate = 100.75 * float(fitted["reference_supersaturation"]["estimate"]) ** 1.74
    assert float(fitted["length_rate_um_s"]["estimate"]) == pytest.approx(true_rate, rel=0.3)
    recipe = table(results / "recipe.csv")
    assert float(recipe[-1]["aspect_ratio"]) == pytest.approx(0.425, rel=0.02)
    assert "One run only" in recipe[0]["warnings"]
    ends = {
        row["cooling"]: float(row["aspect_ratio"]) for row in table(results / "closed_loop.csv")
    }
    assert ends["recipe"] > 1.02 * float(recipe[-1]["aspect_ratio"])
    for name in ("crystals.png", "closed_loop.png"):
        assert (tmp_path / "results" / "_morphology_figures" / name).exists()

    process = tmp_path / "process.csv"
    process.write_text(process.read_text().replace("_g_per_kg", ""))
    said = chordwise("run", tmp_path, "results/_morphology_figures", succeeds=False)
    assert "process.csv, row 1, column 3" in said.stdout + said.stderr


@pytest.mark.parametrize(
    ("campaign", "own", "series", "said"),
    [
        ({"solubility_g_per_kg": None}, {}, ["a"], "need a solubility curve"),
        ({"solubility_g_per_kg": {20: 9, 30: 8}}, {}, ["a"], "rise with temperature"),
        ({"start_like_sample": "b"}, {}, ["a"], "Choose from a"),
        ({"target_aspect_ratio": 0.4}, {"process_table": None}, ["a"], "no series sample has"),
        ({}, {"crystal": "kdp"}, ["a"], "only process_table can differ"),
        ({}, {}, [], "needs a series"),
        (
            {"nucleation_per_kg_s": 1, "target_aspect_ratio": 0.4},
            {},
            ["a"],
            "needs nucleation_order",
        ),
        ({"additive_mg_per_kg": 1}, {}, ["a"], "needs target_aspect_ratio"),
        ({"additive_effectiveness": {"width": 1}}, {}, ["a"], "and for the length"),
    ],
)
def test_settings_that_do_not_go_together_stop_the_plan(campaign, own, series, said):
    shared = MorphologySettings(**({"solubility_g_per_kg": {20: 8, 30: 9}} | campaign))
    sample = replace(shared, **({"process_table": "a.csv"} | own))
    with pytest.raises(InputError, match=said):
        growth_runs(shared, {"a": sample}, series, [])
