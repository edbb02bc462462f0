from types import SimpleNamespace

import netCDF4
import numpy as np
import pytest
import xarray as xr

from chordwise import InputError
from chordwise.campaign import store
from chordwise.campaign.store import open_stage, write_stage


def test_a_file_is_replaced_while_another_program_holds_it_open(tmp_path):
    path = tmp_path / "stage.nc"
    write_stage(xr.Dataset({"x": ("i", [1.0])}), path)
    with xr.open_dataset(path) as notebook:
        write_stage(xr.Dataset({"x": ("i", [2.0])}), path)
        assert notebook["x"].item() == 1
    assert open_stage(path)["x"].item() == 2


def test_the_netcdf_library_never_sees_the_path(tmp_path, monkeypatch):
    named, dataset = [], netCDF4.Dataset
    spy = SimpleNamespace(
        Dataset=lambda name, *a, **k: named.append(name) or dataset(name, *a, **k)
    )
    monkeypatch.setattr(store, "netCDF4", spy)
    path = tmp_path / "Müller 结晶" / "stage.nc"
    written = xr.Dataset(
        {"z": ("i", [1.0]), "a": ("i", np.array(["µ"], object))}, {"i": [3], "lone": [1, 2]}
    )
    write_stage(written, path)
    assert open_stage(path).equals(written) and list(open_stage(path)) == ["z", "a"]
    assert named and all(name.isascii() for name in named)
    assert xr.load_dataset(path).equals(written)


@pytest.mark.parametrize("kept_bytes", [0, 300])
def test_a_file_that_was_cut_short_is_refused(tmp_path, kept_bytes):
    path = tmp_path / "stage.nc"
    write_stage(xr.Dataset({"x": 1.0}), path)
    path.write_bytes(path.read_bytes()[:kept_bytes])
    with pytest.raises(InputError, match="cannot be read as netCDF"):
        open_stage(path)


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
