import pytest

from chordwise.campaign.samples import load_campaign
from chordwise.imaging.frames.files import frame_files
from chordwise.validation.cases import CASES


@pytest.mark.parametrize(
    ("options", "methods"),
    [
        (["--aspect-ratio", 1], {"bayes", "method1"}),
        (["--images", "frames", "--pixel-size", 1.2], {"bayes", "method1", "method2", "images"}),
    ],
)
def test_invert(tmp_path, chordwise, write_beads, table, options, methods):
    dv50_um = write_beads(tmp_path)
    chordwise("invert", "cld.csv", *options, cwd=tmp_path)
    rows = table(tmp_path / "cld_sizes/summary.csv")
    assert {row["method"] for row in rows} == methods
    assert float(rows[0]["dv50_um"]) == pytest.approx(dv50_um, rel=0.05)
    assert (tmp_path / "cld_sizes/psd.png").read_bytes().startswith(b"\x89PNG")


def test_invert_without_a_shape_warns(tmp_path, chordwise, write_beads):
    write_beads(tmp_path, frames=0)
    assert "assumed" in chordwise("invert", "cld.csv", cwd=tmp_path).stderr


def test_invert_writes_nothing_for_a_missing_file(tmp_path, chordwise):
    assert "gone.csv" in chordwise("invert", "gone.csv", cwd=tmp_path, succeeds=False).stderr
    assert not list(tmp_path.iterdir())


def test_init_writes_a_complete_example_and_overwrites_nothing(tmp_path, chordwise):
    chordwise("init", tmp_path, "--example")
    samples = load_campaign(tmp_path).samples
    assert list(samples) == ["spheres", "needles", "prisms"]
    for sample in samples.values():
        assert (tmp_path / sample.row.cld).is_file()
        assert frame_files(tmp_path / sample.row.images)
    (tmp_path / "config.yaml").write_text("# mine")
    assert "exists already" in chordwise("init", tmp_path, succeeds=False).stderr
    assert (tmp_path / "config.yaml").read_text() == "# mine"


@pytest.mark.parametrize("case", CASES)
def test_validate(tmp_path, chordwise, table, case):
    chordwise("validate", tmp_path, "--case", case)
    rows = table(tmp_path / "validation.csv")
    assert list(rows[0])[:5] == ["case", "quantity", "expected", "measured", "passed"]
    assert {(row["case"], row["passed"]) for row in rows} == {(case, "true")}
    assert f"{case}: passed" in (tmp_path / "validation.html").read_text(encoding="utf-8")
