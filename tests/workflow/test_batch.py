from xml.etree import ElementTree

import numpy as np
import openpyxl
import pytest
import xarray as xr
from PIL import Image

from chordwise.simulation.camera import Camera
from chordwise.simulation.export import write_frame, write_icfbrm
from chordwise.simulation.probe import Probe
from chordwise.simulation.slurry import Family, Slurry

CLEAR, GROWN, LIFTED, SCANS = 5, 20, 37, 40


def test_a_batch_as_it_comes_off_the_instruments(tmp_path, chordwise, write_campaign, table, rng):
    probe, droplets = Probe(), Slurry((Family(8, 0.5),))
    medians_um = np.interp(range(SCANS), [CLEAR, GROWN], [40, 70])
    scans = [probe.scan(droplets, 60, rng) for _ in range(SCANS)]
    for scan in range(CLEAR, LIFTED):
        beads = Slurry((Family(medians_um[scan], 0.2),))
        scans[scan] = probe.scan(beads, 8000, rng)
        if scan >= 29:
            write_frame(tmp_path / "frames", Camera(480, 640, 1.2, 5).frame(beads, rng), 30 * scan)
    write_icfbrm(tmp_path / "probe_1.csv", probe.edges_um, scans[:25], 30)
    write_icfbrm(tmp_path / "probe_2.csv", probe.edges_um, scans, 30)
    rows = "".join(f"09:{minute:02}:00,280,{323.15 - minute},400\n" for minute in range(25))
    (tmp_path / "log.csv").write_text(f"time,Tj,Tr,Stirrer\n,K,K,rpm\n{rows}")
    run, frames = {"cld": "probe_*.csv"}, {"images": "frames", "pixel_size_um": 1.2}
    write_campaign(
        tmp_path,
        {"sample": "batch", **run, "aspect_ratio": 1, "mode": "series", "log": "log.csv"},
        {"sample": "product", **run, **frames, "start": "-4 min", "notes": "=<b>dried"},
        {"sample": "frames", **frames, "start": "9:15", "exclude": "9:17 to 9:17:10"},
        config="method1: {enabled: false}\nmethod2: {enabled: false}\n"
        "log: {plot_columns: [stirrer]}",
    )
    chordwise("run", tmp_path)

    results = tmp_path / "results"
    trend = table(results / "batch/trend.csv")
    assert [row["used"] == "true" for row in trend] == [CLEAR <= i < LIFTED for i in range(SCANS)]
    assert trend[-1]["warnings"] == "probe out of the slurry" and float(trend[-1]["counts"]) > 20
    cloud, end = table(results / "batch/events.csv")
    assert (cloud["event"], cloud["time"][-8:]) == ("cloud point", "09:02:30")
    assert float(cloud["temperature_c"]) == pytest.approx(47.5)
    assert end["event"] == "end point" and abs(int(end["scan"]) - 1 - GROWN) <= 3
    for row in table(results / "summary.csv"):
        if row["method"] == "bayes":
            assert float(row["dv50_um"]) == pytest.approx(70 * np.exp(3 * 0.2**2), rel=0.04)
    objects = [xr.load_dataset(results / n / "stages/objects.nc") for n in ("product", "frames")]
    assert [found.sizes["frame"] for found in objects] == [6, 6]
    assert sum(found.attrs["frames_analysed"] for found in objects) == 7
    page = (results / "report.html").read_text(encoding="utf-8")
    assert "Cloud point" in page and "Tr (K)" in page
    assert "=&lt;b&gt;dried" in page and '"events": [["cloud point", 150.0]' in page
    book = openpyxl.load_workbook(results / "results.xlsx")
    assert book.sheetnames == ["Summary", "Distributions", "Trend batch", "Events", "Settings"]
    assert {(row[0], row[-1]) for row in book["Summary"].values} >= {("product", "=<b>dried")}
    assert ("product", "start", "-4 min") in book["Settings"].values
    for name in ("batch/figures/trend", "product/figures/frames", "figures/samples_1"):
        assert Image.open(results / f"{name}.png").width == 1920
        assert ElementTree.parse(results / f"{name}.svg").findall(".//{*}text")
