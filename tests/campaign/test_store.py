import pytest
import xarray as xr

from chordwise import InputError
from chordwise.campaign.store import open_stage, write_stage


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
