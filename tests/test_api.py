import inspect

import numpy as np
import pytest

import chordwise
from chordwise.campaign.store import write_stage
from chordwise.simulation.camera import Camera
from chordwise.simulation.export import write_frame, write_icfbrm
from chordwise.simulation.probe import Probe
from chordwise.simulation.slurry import Family, Slurry

RODS = Slurry((Family(110, 0.2, 0.35, 0.1),))
DV50_UM = 110 * np.exp(3 * 0.2**2)


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder, rng = tmp_path_factory.mktemp("api"), np.random.default_rng(2)
    write_icfbrm(
        folder / "cld.csv", Probe().edges_um, [Probe().scan(RODS, 9000, rng) for _ in range(3)], 10
    )
    for second in range(20):
        write_frame(folder / "frames", Camera(480, 640, 1.0, 5).frame(RODS, rng), second)
    return folder


def test_released_names_and_arguments_are_all_still_offered():
    released = {
        "read_cld": "path settings",
        "measure_frames": "folder pixel_size_um settings",
        "invert": "cld shapes aspect_ratio orientation method settings",
        "invert_series": "cld shapes aspect_ratio orientation settings",
        "open_result": "campaign sample name",
    }
    assert set(chordwise.__all__) >= {*released, "InputError", "__version__"}
    for name, arguments in released.items():
        offered = list(inspect.signature(getattr(chordwise, name)).parameters)
        assert offered[: len(arguments.split())] == arguments.split()


def test_from_files_to_sizes_and_back(folder):
    cld, shapes = (
        chordwise.read_cld(str(folder / "cld.csv")),
        chordwise.measure_frames(folder / "frames", 1.0),
    )
    result = chordwise.invert(cld, shapes, settings={"probe": {"split_share": 0}})
    assert float(result["dv50_um"]) == pytest.approx(DV50_UM, rel=0.06)
    trend = chordwise.invert_series(cld, aspect_ratio=0.35)
    np.testing.assert_allclose(trend["dv50_um"], [DV50_UM] * 3, rtol=0.1)
    assert "assumed" in trend.attrs["warnings"]
    write_stage(result, folder / "results/a/bayes.nc")
    assert chordwise.open_result(folder, "a").equals(result)
    with pytest.raises(chordwise.InputError, match="This sample has: bayes"):
        chordwise.open_result(folder, "a", "trend")


@pytest.mark.parametrize(
    ("options", "said"),
    [
        ({"aspect_ratio": 5}, "width / length"),
        ({"method": "method2"}, "needs shapes"),
        ({"method": "best"}, "unknown"),
        ({"orientation": "upright"}, "flat or random"),
        ({"settings": {"prob": {}}}, "Did you mean 'probe'"),
    ],
)
def test_mistakes_are_named(folder, options, said):
    with pytest.raises(chordwise.InputError, match=said):
        chordwise.invert(chordwise.read_cld(folder / "cld.csv"), **options)
