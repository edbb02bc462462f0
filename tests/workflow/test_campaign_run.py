"""One campaign with each kind of sample, run once and looked at from several sides."""

import json
import re
import subprocess
import sys
from hashlib import sha256

import numpy as np
import pytest
import xarray as xr

from chordwise.campaign.command import workflow_root
from chordwise.shape.settings import Method1Settings

AWKWARD = "Probe ä 3 & $(x) 'b'"


@pytest.fixture(scope="module")
def campaign(tmp_path_factory, chordwise, write_beads, write_campaign):
    folder = tmp_path_factory.mktemp("my campaign")
    dv50_um = write_beads(folder / "in put")
    cld, frames = {"cld": "in put/cld.csv"}, {"images": "in put/frames", "pixel_size_um": 1.2}
    write_campaign(
        folder,
        {"sample": "both", **cld, **frames},
        {"sample": "001", **cld, "aspect_ratio": 1, "mode": "series"},
        {"sample": AWKWARD, **frames, "mode": "series"},
        config="overrides:\n  001: {method1: {size_bins: 40}}\n",
    )
    return folder, dv50_um, chordwise("run", folder)


def test_every_method_finds_the_simulated_beads(campaign, table):
    folder, dv50_um, _ = campaign
    rows = table(folder / "results/summary.csv")
    assert [(row["sample"], row["method"], row["recommended"]) for row in rows] == [
        ("both", "bayes", "true"),
        ("both", "images", "false"),
        ("both", "method2", "false"),
        ("both", "method1", "false"),
        ("001", "bayes", "true"),
        ("001", "method1", "false"),
        (AWKWARD, "images", "true"),
    ]
    for row in rows:
        assert float(row["dv50_um"]) == pytest.approx(dv50_um, rel=0.1), row
        assert ("assumed" in row["warnings"]) == (row["sample"] == "001")


def test_tables_of_a_sample(campaign, table):
    results = campaign[0] / "results"
    bins = [row for row in table(results / "001/psd.csv") if row["method"] == "method1"]
    assert len(bins) == 40
    assert sum(float(row["volume_fraction"]) for row in bins) == pytest.approx(1, abs=1e-4)
    particles = table(results / "both/particles.csv")
    assert np.median([float(row["length_um"]) for row in particles]) == pytest.approx(70, rel=0.1)
    trend = table(results / "001/trend.csv")
    assert [float(row["time_s"]) for row in trend] == [0, 30, 60]
    for row in trend:
        assert float(row["dv50_low_um"]) < campaign[1] < float(row["dv50_high_um"])
    assert not (results / "001/particles.csv").exists()
    (by_frames,) = table(results / AWKWARD / "trend.csv")  # too few objects for a second row
    assert float(by_frames["dn50_um"]) == pytest.approx(70, rel=0.1)


def test_every_stage_is_labelled_and_traceable(campaign):
    folder = campaign[0]
    paths = list((folder / "results/both").rglob("*.nc"))
    assert len(paths) >= 17
    for path in paths:
        stage = xr.load_dataset(path)
        assert stage.attrs["format_version"] == 1
        assert json.loads(stage.attrs["input_hashes"]), path
        for name, variable in stage.variables.items():
            assert variable.dtype.kind not in "fi" or "units" in variable.attrs, (path, name)
    final = xr.load_dataset(folder / "results/both/method2.nc")
    digest = sha256((folder / "in put/cld.csv").read_bytes()).hexdigest()
    assert json.loads(final.attrs["input_hashes"])["in put/cld.csv"] == digest
    assert json.loads(final.attrs["settings"])["method2"]["subgroups"] == 50


def test_the_report_stands_alone_and_the_terminal_says_where_it_is(campaign):
    folder, _, done = campaign
    page = (folder / "results/report.html").read_text(encoding="utf-8")
    assert str(folder / "results/report.html") in done.stdout
    assert "Probe ä 3 &amp; $(x)" in page
    assert "series.growth_window_scans" in page  # which no summary row depends on
    assert all(to.startswith(("data:", "#")) for to in re.findall(r'(?:src|href)="([^"]*)', page))
    assert {"Frames", "Shape", "Method 1: f2 against r", "Measured and fitted chords"} <= set(
        re.findall(r'alt="([^"]*)', page)
    )


def test_the_report_lists_an_override_with_its_sample_and_not_as_the_campaigns(campaign):
    page = (campaign[0] / "results/report.html").read_text(encoding="utf-8")
    samples, whole = page.split("Settings and versions")
    listed = re.compile(r"method1.size_bins</dt><dd>(\d+)")
    assert listed.findall(samples) == ["40"]
    assert listed.findall(whole) == [str(Method1Settings().size_bins)]


def test_a_second_run_has_nothing_to_do(campaign, chordwise):
    done = chordwise("run", campaign[0], "-n")
    assert "Nothing to be done" in done.stdout + done.stderr


def test_plain_snakemake_gives_the_numbers_of_forked_scripts(
    tmp_path, chordwise, write_beads, write_campaign
):
    write_beads(tmp_path, frames=0)
    write_campaign(tmp_path, {"sample": "a", "cld": "cld.csv", "aspect_ratio": 0.5})
    (tmp_path / "numpy.py").write_text("raise SystemExit('a file of the user was imported')")
    chordwise("run", ".", "results/a/bayes.nc", cwd=tmp_path)
    forked = xr.load_dataset(tmp_path / "results/a/bayes.nc")
    options = "-s", workflow_root() / "Snakefile", "-d", tmp_path, "-F", "-c1", "results/a/bayes.nc"
    subprocess.run([sys.executable, "-m", "snakemake", *options], check=True, capture_output=True)
    xr.testing.assert_identical(xr.load_dataset(tmp_path / "results/a/bayes.nc"), forked)
