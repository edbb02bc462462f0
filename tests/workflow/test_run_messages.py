"""What `chordwise run` says about its options, and that it says each thing once."""

import pytest


@pytest.mark.parametrize(
    ("option", "said"),
    [
        ("--bogus", "the options: unrecognized arguments: --bogus"),
        ("campaign/results/a/psd.csv", "no step makes this file"),
        ("results/b/psd.csv", "results/b: the sheet has no such sample"),
    ],
)
def test_a_mistyped_option_gets_one_line(tmp_path, chordwise, write_campaign, option, said):
    write_campaign(tmp_path, {"sample": "a", "cld": "cld.csv"})
    (line,) = chordwise("run", tmp_path, option, succeeds=False).stderr.splitlines()
    assert said in line


def test_a_series_of_few_frames_warns_once_and_loses_its_trend_when_steady(
    tmp_path, chordwise, write_beads, write_campaign
):
    write_beads(tmp_path, frames=3)
    row = {"sample": "a", "images": "frames", "pixel_size_um": 1.2}
    write_campaign(tmp_path, row | {"mode": "series"})
    said = chordwise("run", tmp_path).stderr
    assert said.count("Too few objects") == said.count("There is no trend") == 1
    write_campaign(tmp_path, row)
    assert "may be missing" in chordwise("run", tmp_path, "results/a/psd.csv").stdout
    assert not (tmp_path / "results/a/trend.csv").exists()
