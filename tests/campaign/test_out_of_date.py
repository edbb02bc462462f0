"""The last good results through sequences of runs, with plain writes in place of the jobs."""

import itertools
from pathlib import Path

import pytest

from chordwise.campaign import out_of_date
from chordwise.campaign.out_of_date import drop_superseded, keep_copies, last_good, withdraw_stale
from chordwise.campaign.receipts import issuing_receipts
from chordwise.core.atomic import write_text

A, B, SUMMARY = "results/a/psd.csv", "results/b/psd.csv", "results/summary.csv"
HERE = Path()


def job(output, content, *inputs):
    with issuing_receipts("rule", {}, content, inputs, [output]):
        write_text(Path(output), content)


def kept(name):
    copy = last_good(HERE, name)
    return copy and copy.read_text()


@pytest.fixture(autouse=True)
def finished(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    clock = itertools.count(10)
    monkeypatch.setattr(out_of_date.time, "strftime", lambda _: str(next(clock)))
    job(A, "a1")
    job(B, "b1")
    job(SUMMARY, "a1 b1", A, B)


def test_the_last_good_summary_outlasts_any_number_of_runs_in_which_a_sample_fails():
    for version in ("a2", "a3", "a4"):
        keep_copies(HERE, [A, B, SUMMARY])
        job(A, version)
        job(SUMMARY, f"{version} failed", A)
        assert not withdraw_stale(HERE)
        drop_superseded(HERE, {"", "a"})
        assert not Path(B).exists()
        assert (kept("a/psd.csv"), kept("b/psd.csv"), kept("summary.csv")) == (None, "b1", "a1 b1")
    keep_copies(HERE, [B, SUMMARY])
    job(B, "b2")
    job(SUMMARY, "a4 b2", A, B)
    withdraw_stale(HERE)
    drop_superseded(HERE, {"", "a", "b"})
    assert Path(SUMMARY).read_text() == "a4 b2" and not out_of_date.FOLDER.exists()


def test_what_is_made_anew_from_a_stale_result_is_withdrawn_too():
    keep_copies(HERE, [B, SUMMARY])
    job(SUMMARY, "a1 b1 again", A, B)
    withdraw_stale(HERE)
    assert Path(A).exists() and not Path(SUMMARY).exists()


def test_a_run_killed_after_the_old_file_was_deleted_loses_nothing():
    keep_copies(HERE, [B, SUMMARY])
    Path(B).unlink()
    keep_copies(HERE, [B, SUMMARY])
    withdraw_stale(HERE)
    drop_superseded(HERE, ())
    assert (kept("b/psd.csv"), kept("summary.csv")) == ("b1", "a1 b1")
    assert len(list(out_of_date.FOLDER.iterdir())) == 1


def test_records_that_point_outside_the_results_remove_nothing():
    job("results/../export.csv", "chords")
    keep_copies(HERE, ["results/../export.csv"])
    withdraw_stale(HERE)
    assert Path("export.csv").exists()
