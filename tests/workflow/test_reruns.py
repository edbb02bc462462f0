"""What reruns after each kind of change. Every test gets a moved copy of one finished campaign."""

import os
import re
import shutil
from pathlib import Path

import pytest
import xarray as xr

import chordwise as library

QUICK = "method1: {enabled: false}\nmethod2: {enabled: false}\n"
BOTH = {"sample": "a", "cld": "cld.csv", "images": "frames", "pixel_size_um": 1.2}
SUMMARIES = {"summary", "report", "workbook"}
AFTER_FIT = {"bayes_inversion", "distribution_table", "sample_figures"}
AFTER_CLD = {"read_cld", "bayes_matrix", *AFTER_FIT}
AFTER_SHAPES = {
    "describe_shapes",
    "image_sizes",
    "particle_table",
    "bayes_prior",
    "bayes_matrix",
    *AFTER_FIT,
}
AFTER_FRAMES = {"read_frames", "detect_objects", *AFTER_SHAPES}


def jobs_in(output):
    """(rule, sample) of each job that Snakemake's output announces."""
    blocks = re.findall(r"^ *(?:local)?rule (\w+):\n((?: +\w+: .*\n)+)", output, re.MULTILINE)
    samples = (re.search(r"wildcards: sample=(\w+)", body) for _, body in blocks)
    return {
        (rule, s and s[1]) for (rule, _), s in zip(blocks, samples, strict=True) if rule != "all"
    }


def expected(rules, sample="a"):
    return {(rule, sample) for rule in rules} | {(rule, None) for rule in SUMMARIES}


@pytest.fixture(scope="module")
def finished(tmp_path_factory, chordwise, write_beads, write_campaign):
    folder = tmp_path_factory.mktemp("finished")
    write_beads(folder, frames=8)
    write_campaign(folder, BOTH, config=QUICK)
    chordwise("run", folder)
    return folder


@pytest.fixture
def folder(finished, tmp_path):
    return shutil.copytree(finished, tmp_path / "moved here")


@pytest.fixture
def ran(folder, chordwise):
    def run(*flags, **options):
        chordwise("run", folder, *flags, **options)
        return jobs_in((folder / "logs/snakemake.log").read_text(encoding="utf-8"))

    return run


@pytest.fixture
def would_run(folder, chordwise):
    def plan():
        # With this, Snakemake by itself would see none of the changes below.
        done = chordwise("run", folder, "-n", "--rerun-triggers", "mtime")
        return jobs_in(done.stdout + done.stderr)

    return plan


def test_moving_the_folder_or_touching_files_reruns_nothing(folder, ran):
    for path in (folder / "cld.csv", folder / "config.yaml", *(folder / "frames").iterdir()):
        path.touch()
    (folder / "frames/notes.txt").write_text("not a frame")
    assert ran() == set()


def test_a_new_sample_runs_only_itself_and_a_bad_one_stops_no_other(
    folder, ran, write_campaign, table
):
    new = {"cld": "cld.csv", "aspect_ratio": 1}
    write_campaign(
        folder,
        BOTH,
        {"sample": "b", **new},
        {"sample": "bad", **new, "cld": "gone.csv"},
        config=QUICK,
    )
    jobs = ran(succeeds=False)
    assert {job for job in jobs if job[1] != "bad"} == expected({"bayes_prior", *AFTER_CLD}, "b")
    rows = {
        r["sample"]: r for r in table(folder / "results/summary.csv") if r["recommended"] == "true"
    }
    assert float(rows["b"]["dv50_um"]) == pytest.approx(float(rows["a"]["dv50_um"]), rel=0.03)
    assert (rows["bad"]["method"], rows["bad"]["dv50_um"]) == ("failed", "")
    assert "gone.csv" in rows["bad"]["warnings"]
    assert "bad has no result" in (folder / "results/report.html").read_text(encoding="utf-8")


def test_only_new_frames_are_analysed(folder, ran, write_beads, tmp_path):
    write_beads(tmp_path, frames=10)
    for path in sorted((tmp_path / "frames").iterdir())[-2:]:
        shutil.copy(path, folder / "frames")
    assert ran() == expected(AFTER_FRAMES)
    objects = xr.load_dataset(folder / "results/a/stages/objects.nc")
    assert (objects.sizes["frame"], objects.attrs["frames_analysed"]) == (10, 2)


def test_a_cld_replaced_by_an_older_file_is_read_again_whatever_the_flags(
    folder, ran, write_beads, tmp_path
):
    dv50_um = write_beads(tmp_path, median_um=85, frames=0)
    os.utime(shutil.copy(tmp_path / "cld.csv", folder), (1e9, 1e9))
    ran("--touch")
    assert "<b>Out of date.</b>" in (folder / "results/report.html").read_text(encoding="utf-8")
    assert not (folder / "results/summary.csv").exists()

    os.utime(folder / "results/a/stages/cld.nc", (4e9, 4e9))  # as a wrong clock would date it
    assert ran("--rerun-triggers", "mtime") == expected(AFTER_CLD)
    result, replaced = library.open_result(folder, "a"), library.read_cld(tmp_path / "cld.csv")
    assert result["measured_counts"].values == pytest.approx(replaced["counts"].mean("scan").values)
    # The old frames are data too, and hold the size back a little from the new chords'.
    assert float(result["dv50_um"]) == pytest.approx(dv50_um, rel=0.07)
    assert "Out of date" not in (folder / "results/report.html").read_text(encoding="utf-8")
    assert not (folder / "out_of_date").exists()


def test_a_sample_that_turns_bad_has_its_last_answers_kept_apart(folder, ran):
    names = ("summary.csv", "a/psd.csv", "a/bayes.nc", "a/figures/sizes.png")
    good = {name: (folder / "results" / name).read_bytes() for name in names}
    (folder / "cld.csv").write_text("")
    ran(succeeds=False)
    (copies,) = (folder / "out_of_date").iterdir()
    for name, content in good.items():
        assert (copies / name).read_bytes() == content
        assert not (folder / "results" / name).exists()
    assert "<b>Out of date.</b>" in (copies / "report.html").read_text(encoding="utf-8")
    report = (folder / "results/report.html").read_text(encoding="utf-8")
    assert "a has no result.</b> cld.csv" in report and "dv50" not in report
    assert f'href="../out_of_date/{copies.name}/report.html"' in report


# As Windows treats a file that Excel has open. Permissions would not stop a root user.
LOCKING = """
import os, sys

def refuse(event, arguments):
    if event in ("os.remove", "os.rename") and any("psd.csv" in str(a) for a in arguments):
        if not any("out_of_date" in str(a) for a in arguments):
            raise PermissionError(13, "It is being used by another process", "results/a/psd.csv")

sys.addaudithook(refuse)
"""


def test_a_locked_table_gets_a_message_and_the_next_run_finishes(
    folder, chordwise, tmp_path, monkeypatch, table
):
    old = table(folder / "results/a/psd.csv")
    (tmp_path / "sitecustomize.py").write_text(LOCKING)
    (folder / "config.yaml").write_text(QUICK + "probe: {split_share: 0.1}")
    with monkeypatch.context() as locked:
        locked.setenv("PYTHONPATH", str(tmp_path), prepend=os.pathsep)
        said = chordwise("run", folder, succeeds=False).stderr
    assert "Out of date: results/a/psd.csv: it is open in another program" in said
    chordwise("run", folder)
    assert table(folder / "results/a/psd.csv") != old
    assert not (folder / "out_of_date").exists()


def test_outputs_of_a_data_source_that_was_taken_away_go_with_it(folder, ran, write_campaign):
    write_campaign(folder, {**BOTH, "cld": ""}, config=QUICK)
    assert ran() == expected({"distribution_table", "sample_figures"})
    assert not (folder / "results/a/bayes.nc").exists()


def test_a_frame_edited_in_place_with_its_size_and_time_kept(folder, would_run):
    path = min((folder / "frames").iterdir())
    before, content = path.stat(), bytearray(path.read_bytes())
    content[-100] ^= 1
    path.write_bytes(content)
    os.utime(path, ns=(before.st_atime_ns, before.st_mtime_ns))
    assert would_run() == expected(AFTER_FRAMES)


def test_a_frame_removed(folder, would_run):
    min((folder / "frames").iterdir()).unlink()
    assert would_run() == expected(AFTER_FRAMES)


@pytest.mark.parametrize(
    ("change", "rules"),
    [
        ("probe: {split_share: 0.1}", AFTER_FIT),
        ("overrides: {a: {shapes: {aspect_ratio_tolerance: 0.1}}}", AFTER_SHAPES),
        ("series: {average_scans: 3}\nwindow: {coarse_steps: 9}", None),
    ],
)
def test_a_setting_reruns_only_what_depends_on_it(folder, would_run, change, rules):
    (folder / "config.yaml").write_text(QUICK + change)
    assert would_run() == (expected(rules) if rules else set())


def test_changed_library_code_reruns_everything(would_run, tmp_path, monkeypatch):
    source = Path(library.__file__).parent
    copy = shutil.copytree(source, tmp_path / "checkout/src/chordwise")
    for name in ("Snakefile", "workflow", "scripts", "envs"):
        (tmp_path / "checkout" / name).symlink_to(source.parents[1] / name)
    monkeypatch.setenv("PYTHONPATH", str(copy.parent))
    assert would_run() == set()
    with (copy / "distribution.py").open("a") as file:
        file.write("PERCENTS = (10, 50, 90)\n")
    assert would_run() == expected(AFTER_CLD | AFTER_FRAMES)


def test_a_copy_without_the_hidden_folders_cannot_go_stale(folder, would_run):
    shutil.rmtree(folder / ".snakemake")
    shutil.rmtree(folder / ".chordwise")
    assert would_run() == expected(AFTER_CLD | AFTER_FRAMES)


def test_detection_asks_for_more_memory_with_more_threads(folder, chordwise):
    more = ("--cores", 8, "--set-threads", "detect_objects=8")
    done = chordwise("run", folder, "-n", "-R", "detect_objects", *more)
    assert "mem_mb=9000" in done.stdout + done.stderr


def test_snakemakes_own_report(folder, chordwise, tmp_path):
    chordwise("run", folder, "--report", tmp_path / "provenance.html")
    assert "sizes.png" in (tmp_path / "provenance.html").read_text(encoding="utf-8")
