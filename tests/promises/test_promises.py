"""What a release offered keeps working, and what it stored keeps opening.

Each release_N folder was written by that release, and is never edited.
"""

import csv
import inspect
import json
import shutil
import subprocess
import sys
from dataclasses import asdict
from pathlib import Path

import numpy as np
import pytest
import xarray as xr

import chordwise
from chordwise.campaign.settings import Settings
from chordwise.campaign.sheet import COLUMNS
from chordwise.cli.main import chordwise as command
from chordwise.reports.tables import distribution_rows, summary_rows, trend_rows

TRUE_DV50_UM = 100 * np.exp(3 * 0.2**2)  # of the simulated beads


@pytest.fixture(params=sorted(Path(__file__).parent.glob("release_*")), ids=lambda p: p.name)
def release(request):
    return request.param


@pytest.fixture
def campaign(release, tmp_path):
    shutil.copytree(release / "campaign", tmp_path, dirs_exist_ok=True)
    shutil.copytree(release / "stored", tmp_path / "results/beads")
    return tmp_path


def offered_now():
    functions = {name: getattr(chordwise, name) for name in chordwise.__all__}
    sections = asdict(Settings())
    return {
        "api": list(functions),
        "arguments": [
            f"{name}: {place if p.kind is p.POSITIONAL_OR_KEYWORD else '*'} {p.name}"
            for name, function in functions.items()
            if inspect.isfunction(function)
            for place, p in enumerate(inspect.signature(function).parameters.values())
        ],
        "commands": [
            f"{name} {word}"
            for name, subcommand in command.commands.items()
            for parameter in subcommand.params
            for word in parameter.opts
        ],
        "config_keys": [f"{name}.{key}" for name, keys in sections.items() for key in keys],
        "sheet_columns": COLUMNS,
    }


def test_every_name_is_still_offered(release):
    now = offered_now()
    for kind, names in json.loads((release / "interface.json").read_text())["offered"].items():
        assert not set(names) - set(now[kind]), kind


def test_stored_results_open_whole(release, campaign):
    for path in (release / "stored").glob("*.nc"):
        opened = chordwise.open_result(campaign, "beads", path.stem)
        for name, variable in xr.load_dataset(path, decode_timedelta=False).variables.items():
            assert opened[name].variable.identical(variable), (path.name, name)


def test_stored_results_still_make_their_tables(campaign):
    for name in ("bayes", "simulated_beads"):
        result = chordwise.open_result(campaign, "beads", name)
        (row,) = summary_rows("beads", [result])
        assert row["dv50_um"] == pytest.approx(TRUE_DV50_UM, rel=0.01)
        assert row["dv50_low_um"] < row["dv50_um"] < row["dv50_high_um"]
        assert sum(r["volume_fraction"] for r in distribution_rows([result])) == pytest.approx(1)
    rows = trend_rows(chordwise.open_result(campaign, "beads", "trend"))
    assert [row["dv50_um"] for row in rows] == pytest.approx([TRUE_DV50_UM] * 4, rel=0.02)


def test_stored_stages_can_be_inverted_again(campaign):
    cld, shapes = (chordwise.open_result(campaign, "beads", name) for name in ("cld", "shapes"))
    assert chordwise.invert(cld, shapes)["dv50_um"] == pytest.approx(TRUE_DV50_UM, rel=0.03)


def test_a_stored_campaign_reruns_with_all_its_columns(release, campaign):
    subprocess.run([sys.executable, "-m", "chordwise", "run", campaign], check=True)
    columns = json.loads((release / "interface.json").read_text())["columns"]
    for name in ("beads/psd.csv", "beads/trend.csv", "beads/particles.csv", "summary.csv"):
        with (campaign / "results" / name).open(encoding="utf-8-sig") as file:
            first = next(csv.DictReader(file))
        assert " ".join(first).startswith(columns[Path(name).name])
    assert float(first["dv50_um"]) == pytest.approx(TRUE_DV50_UM, rel=0.03)
