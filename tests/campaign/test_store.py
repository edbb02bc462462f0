from pathlib import Path

import numpy as np
import pytest
import xarray as xr

from chordwise import InputError
from chordwise.campaign.store import open_stage, write_stage
from chordwise.reports.tables import distribution_rows, summary_rows


def test_a_file_is_replaced_while_another_program_holds_it_open(tmp_path):
    path = tmp_path / "stage.nc"
    write_stage(xr.Dataset({"x": ("i", [1.0])}), path)
    with xr.open_dataset(path) as notebook:
        write_stage(xr.Dataset({"x": ("i", [2.0])}), path)
        assert notebook["x"].item() == 1
    assert open_stage(path)["x"].item() == 2


def test_a_failed_write_leaves_the_old_file_and_nothing_else(tmp_path):
    path = tmp_path / "stage.nc"
    write_stage(xr.Dataset({"x": 1.0}), path)
    with pytest.raises(TypeError):
        write_stage(xr.Dataset({"x": 2.0}, attrs={"unstorable": {}}), path)
    assert list(tmp_path.iterdir()) == [path]
    assert open_stage(path)["x"] == 1


@pytest.mark.parametrize(
    ("attrs", "said"), [({"format_version": 99}, "Upgrade"), ({}, "not write")]
)
def test_foreign_and_newer_files_are_refused(tmp_path, attrs, said):
    xr.Dataset(attrs=attrs).to_netcdf(tmp_path / "other.nc")
    with pytest.raises(InputError, match=said):
        open_stage(tmp_path / "other.nc")


def test_a_result_stored_in_format_1_still_opens_and_makes_its_tables():
    result = open_stage(Path(__file__).parent / "format_1/simulated_beads.nc")
    (row,) = summary_rows("beads", [result])
    assert row["dv50_um"] == pytest.approx(100 * np.exp(3 * 0.2**2), rel=0.01)
    assert row["dv50_low_um"] < row["dv50_um"] < row["dv50_high_um"]
    assert sum(bin_["volume_fraction"] for bin_ in distribution_rows([result])) == pytest.approx(1)
