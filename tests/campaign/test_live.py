"""Live rows, from stages that are made in this process."""

import csv

import numpy as np
import pytest
import xarray as xr

from chordwise.campaign import live
from chordwise.campaign.live import LiveTrend
from chordwise.campaign.samples import load_campaign
from chordwise.campaign.store import write_stage
from chordwise.chords.bayes.estimator import estimate
from chordwise.chords.bayes.settings import ProbeSettings, SeriesSettings
from chordwise.chords.kernels.matrix import chord_matrices
from chordwise.core.distribution import bin_edges, normalised, percentile_um
from chordwise.core.grids import SIZES_UM
from chordwise.process.trends.selection import select_scans
from chordwise.process.trends.series import follow_run
from chordwise.readers.chords.cld import read_cld
from chordwise.reports.other_measures import other_measures, shape_cases
from chordwise.reports.tables import TREND_COLUMNS, write_csv
from chordwise.shape.prior import shape_prior
from chordwise.shape.settings import ShapeModelSettings
from chordwise.simulation.export import RUN_START, write_icfbrm
from chordwise.simulation.probe import Probe
from chordwise.simulation.slurry import Family, Slurry
from chordwise.validation.ideal_measurements import exact_shapes

KNOWN, NEW, LIFTED, INTERVAL_S = 1000, 4, 3, 2
MEDIAN_UM, SPREAD = 120, 0.25


@pytest.fixture(scope="module")
def run(tmp_path_factory):
    """The export's lines, and the stages of its known part. The crystals grow ever more slender."""
    rng, probe, path = np.random.default_rng(3), Probe(), tmp_path_factory.mktemp("run") / "cld.csv"
    slurries = [Slurry((Family(MEDIAN_UM, SPREAD, ratio, 0.05),)) for ratio in (0.8, 0.5, 0.3)]
    stages = np.array([normalised(probe.scan(slurry, 60_000, rng)) for slurry in slurries])
    stage_of_scan = np.minimum(3 * np.arange(KNOWN + NEW + LIFTED) // KNOWN, 2)
    chords = np.r_[np.full(KNOWN + NEW, 20_000), np.full(LIFTED, 40)]
    write_icfbrm(path, probe.edges_um, rng.poisson(chords[:, None] * stages[stage_of_scan]), 2)
    frames = [
        exact_shapes(slurries[stage_of_scan[scan]], 150, rng, time_s=INTERVAL_S * scan)
        for scan in range(0, KNOWN, 111)
    ]
    shapes = xr.concat(frames, "object")
    shapes["time"] = shapes["time"] - shapes["time"].values[0] + np.datetime64(RUN_START, "ns")
    cld = select_scans(read_cld(path).isel(scan=slice(KNOWN)), True)
    prior = shape_prior(shapes, None, ShapeModelSettings(), series=True)
    matrices = chord_matrices(cld, prior)
    final = estimate(cld, prior, matrices, ProbeSettings(split_share=0.0), True)
    stored = {"stages/cld": cld, "stages/bayes_prior": prior, "stages/bayes_matrix": matrices}
    stored |= {"bayes": final, "trend": follow_run(cld, prior, matrices, final, SeriesSettings())}
    return path.read_text().splitlines(keepends=True), stored


@pytest.fixture
def trend(tmp_path, run):
    (tmp_path / "config.yaml").write_text("samples: samples.tsv")
    (tmp_path / "samples.tsv").write_text("sample\tcld\tmode\tlog\na\tcld_*.csv\tseries\tlog.csv")
    readings = (f"{second},{60 - second / 100}\n" for second in np.arange(0, 2100, 0.25))
    (tmp_path / "log.csv").write_text("Time (s),Temperature (C)\n" + "".join(readings))
    for name, dataset in run[1].items():
        write_stage(dataset, tmp_path / f"results/a/{name}.nc")
    write_csv(tmp_path / "results/a/trend.csv", [], TREND_COLUMNS)
    return LiveTrend(tmp_path, load_campaign(tmp_path).samples["a"])


def rows_in(folder):
    with (folder / "results/a/trend.csv").open() as file:
        return list(csv.DictReader(file))


def test_new_scans_get_the_latest_shape_from_the_files_ends_alone(
    tmp_path, run, trend, monkeypatch
):
    lines, sizes = run[0], []
    monkeypatch.setattr(
        live,
        "read_cld",
        lambda path, **named: sizes.append(path.stat().st_size) or read_cld(path, **named),
    )
    for text in ("".join(lines[:-LIFTED])[:-150], "".join(lines), "".join(lines)):
        (tmp_path / "cld_1.csv").write_text(text)
        assert trend.extend()
    rows = rows_in(tmp_path)
    assert max(sizes) < len(text) / 4
    assert [int(row["scan"]) for row in rows] == list(range(KNOWN + 1, KNOWN + NEW + LIFTED + 1))
    assert [row["used"] for row in rows] == ["true"] * NEW + ["false"] * LIFTED
    for row in rows[:NEW]:
        assert float(row["dv50_um"]) == pytest.approx(MEDIAN_UM * np.exp(3 * SPREAD**2), rel=0.1)
        assert float(row["temperature_c"]) == pytest.approx(60 - float(row["time_s"]) / 100)
        low, high = (float(row[f"growth_length_{end}_um_s"]) for end in ("low", "high"))
        assert -0.1 < low < high < 0.1 and low < 0.01 and high > -0.01  # the length holds still


def test_each_scans_widths_follow_the_shape_that_it_was_fitted_with(run):
    prior, final, whole = (run[1][name] for name in ("stages/bayes_prior", "bayes", "trend"))
    cases = shape_cases(whole, whole["used"].values, prior, final)
    means_um = other_measures(whole, prior, cases)["width number"] @ SIZES_UM
    assert means_um == pytest.approx(whole["mean_width_um"].values, rel=0.01, nan_ok=True)
    assert means_um[[50, -50]] == pytest.approx(MEDIAN_UM * np.array([0.8, 0.3]), rel=0.12)


def test_a_later_export_keeps_the_runs_clock(tmp_path, run, trend):
    (tmp_path / "cld_2.csv").write_text("".join([*run[0][:4], *run[0][-20:]]))
    assert trend.extend()
    assert float(rows_in(tmp_path)[0]["time_s"]) == INTERVAL_S * KNOWN


def test_an_export_that_has_not_simply_grown_is_left_to_a_whole_run(tmp_path, run, trend):
    (tmp_path / "cld_1.csv").write_text("".join(run[0][:500]))
    assert not trend.extend() and not rows_in(tmp_path)


def test_rows_join_though_their_chords_reach_different_sizes(tmp_path, run, trend):
    *lines, last = run[0][:-LIFTED]
    cells = last.strip().split(",")
    shorter = ",".join([*cells[:4], *cells[24:], *["0"] * 20]) + "\n"
    for text in ("".join(lines), "".join([*lines, shorter])):
        (tmp_path / "cld_1.csv").write_text(text)
        assert trend.extend()
    added = trend.added
    medians_um = [
        percentile_um(bin_edges(added), row, 50) for row in added["volume_fraction"].values
    ]
    assert medians_um == pytest.approx(added["dv50_um"].values, rel=0.01)
