"""The tutorial's own steps, on a batch as it comes off the instruments."""

import csv
import json
import runpy
from pathlib import Path
from xml.etree import ElementTree

import openpyxl
import pytest
import xarray as xr
from PIL import Image

from chordwise.simulation.example_batch import CLOUDY_MIN, END_MIN, GROWN_MIN, LIFTED_MIN

TUTORIAL = runpy.run_path(str(Path(__file__).parents[2] / "tools/tutorial.py"))


@pytest.fixture(scope="module")
def results(tmp_path_factory, write_campaign):
    def add_what_the_tutorial_leaves_out(campaign):
        with (campaign / "samples.tsv").open() as sheet:
            batch, product = csv.DictReader(sheet, delimiter="\t")
        frames = {key: product[key] for key in ("images", "pixel_size_um")}
        write_campaign(
            campaign,
            batch,
            product | {"notes": "=<b>dried"},
            {"sample": "frames", **frames, "start": "9:45", "exclude": "9:47 to 9:47:30"},
            config=(campaign / "config.yaml").read_text() + "log: {plot_columns: [stirrer]}",
        )

    return TUTORIAL["follow"](tmp_path_factory.mktemp("tutorial"), add_what_the_tutorial_leaves_out)


def test_the_product_meets_the_specification(results, table):
    truth = results.parent / "resources/example/batch/simulated_truth.json"
    dv50_um = json.loads(truth.read_text())["dv50_um"]
    rows = [row for row in table(results / "summary.csv") if row["method"] == "bayes"]
    assert [row["verdict"] for row in rows] == ["reliable", "reliable"]
    for row in rows:
        assert float(row["dv50_um"]) == pytest.approx(dv50_um, rel=0.04)
        assert 170 < float(row["dv50_low_um"]) < dv50_um < float(row["dv50_high_um"]) < 230


def test_the_hold_added_nothing(results, table):
    trend = table(results / "batch/trend.csv")
    used = [CLOUDY_MIN <= minute < LIFTED_MIN for minute in range(END_MIN)]
    assert [row["used"] == "true" for row in trend] == used
    assert trend[-1]["warnings"] == "probe out of the slurry" and float(trend[-1]["counts"]) > 20
    cloud, end = table(results / "batch/events.csv")
    assert (cloud["event"], cloud["time"][-8:]) == ("cloud point", "09:08:00")
    assert float(cloud["temperature_c"]) == pytest.approx(42)
    assert end["event"] == "end point" and abs(int(end["scan"]) - 1 - GROWN_MIN) <= 3
    for row in trend[GROWN_MIN + 3 : LIFTED_MIN]:
        assert float(row["growth_length_low_um_s"]) <= 0 <= float(row["growth_length_high_um_s"])


def test_frames_that_samples_share_are_detected_once(results):
    names = "batch", "product", "frames"
    objects = [xr.load_dataset(results / name / "stages/objects.nc") for name in names]
    assert [found.sizes["frame"] for found in objects] == [58, 25, 12]
    assert sum(found.attrs["frames_analysed"] for found in objects) == 58


def test_the_report_the_workbook_and_the_figures(results):
    page = (results / "report.html").read_text(encoding="utf-8")
    assert "Cloud point" in page and "Tr (C)" in page
    assert "=&lt;b&gt;dried" in page and '"events": [["cloud point", 480.0]' in page
    book = openpyxl.load_workbook(results / "results.xlsx")
    assert book.sheetnames == ["Summary", "Distributions", "Trend batch", "Events", "Settings"]
    assert {(row[0], row[-1]) for row in book["Summary"].values} >= {("product", "=<b>dried")}
    assert ("product", "start", "35 min") in book["Settings"].values
    for name in (*TUTORIAL["FIGURES"].values(), "figures/samples_1.png"):
        assert Image.open(results / name).width == 1920
        assert ElementTree.parse((results / name).with_suffix(".svg")).findall(".//{*}text")
