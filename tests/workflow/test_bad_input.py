import numpy as np

from chordwise.simulation.export import write_frame, write_icfbrm


def test_each_bad_input_gets_one_message_and_no_result(tmp_path, chordwise, write_campaign):
    edges_um = np.geomspace(1, 1000, 21)
    (tmp_path / "empty.csv").touch()
    write_icfbrm(tmp_path / "zero.csv", edges_um, [np.zeros(20)], 30)
    write_icfbrm(tmp_path / "negative.csv", edges_um, [np.arange(20.0) - 1], 30)
    write_frame(tmp_path / "blank", np.full((200, 200), 90, np.uint8), 0)
    files = ("missing", "empty", "zero", "negative")
    write_campaign(
        tmp_path,
        *({"sample": name, "cld": f"{name}.csv", "aspect_ratio": 1} for name in files),
        {"sample": "blank", "images": "blank", "pixel_size_um": 1},
    )
    lines = chordwise("run", tmp_path, succeeds=False).stderr.splitlines()
    assert len(lines) == 5
    for name in (*files, "blank"):
        assert sum(line.startswith(f"Error in sample {name}: {name}") for line in lines) == 1
    assert not list((tmp_path / "results").rglob("*.csv"))
    assert (tmp_path / "results/report.html").read_text("utf-8").count("has no result") == 5


def test_an_unknown_key_stops_the_run_before_it_starts(tmp_path, chordwise, write_campaign):
    write_campaign(tmp_path, {"sample": "a", "cld": "a.csv"}, config="detecton: {}")
    assert "Did you mean 'detection'?" in chordwise("run", tmp_path, succeeds=False).stderr
    assert not (tmp_path / "results").exists()


def test_an_option_that_snakemake_refuses_is_explained(tmp_path, chordwise, write_campaign):
    write_campaign(tmp_path, {"sample": "a", "cld": "a.csv"})
    assert "--no-such" in chordwise("run", tmp_path, "--no-such", succeeds=False).stderr


def test_a_folder_that_is_no_campaign(tmp_path, chordwise):
    assert "chordwise init" in chordwise("run", tmp_path, succeeds=False).stderr
