"""What Windows does differently, imitated."""

import errno
import os
import subprocess
import sys
from pathlib import Path

import pytest

from chordwise.campaign import long_paths
from chordwise.campaign.lock import is_locked_by_snakemake, supervised
from chordwise.campaign.sample_names import name_problem
from chordwise.campaign.snakemake_errors import why_it_stopped
from chordwise.core import atomic


@pytest.mark.parametrize(("refusals", "content"), [(2, "new"), (99, "old")])
def test_renaming_over_an_open_file_is_tried_again(tmp_path, monkeypatch, refusals, content):
    path, tries, replace = tmp_path / "psd.csv", iter(range(99)), Path.replace
    path.write_text("old")

    def held(scratch, target):
        if next(tries) < refusals:
            raise PermissionError(errno.EACCES, "Access is denied", str(scratch))
        replace(scratch, target)

    monkeypatch.setattr(Path, "replace", held)
    monkeypatch.setattr(atomic, "RETRY_AFTER_S", (0, 0, 0))
    if content == "old":
        with pytest.raises(PermissionError, match=r"psd\.csv"):
            atomic.write_text(path, "new")
    else:
        atomic.write_text(path, "new")
    assert path.read_text() == content and list(tmp_path.iterdir()) == [path]


@pytest.mark.parametrize(
    ("line", "said"),
    [
        (
            r"PermissionError: [WinError 32] The process cannot access it: 'results\\summary.csv'",
            r"results\summary.csv: it is open in another program",
        ),
        ("OSError: [Errno 28] No space left on device", "campaign: the disk is full"),
        ("OSError: [Errno 30] Read-only file system: 'logs'", "logs: it is on a read-only disk"),
    ],
)
def test_a_traceback_of_snakemakes_becomes_a_message(line, said):
    assert why_it_stopped(Path("campaign"), f"Traceback:\n  ...\n{line}\n").startswith(said)


def test_a_killed_snakemake_leaves_no_lock_whatever_its_exit_status(tmp_path):
    with subprocess.Popen([sys.executable, "-c", "exit(1)"]) as run, supervised(tmp_path, run):
        atomic.write_text(tmp_path / ".snakemake/locks/0.input.lock", "")
    assert not is_locked_by_snakemake(tmp_path)


@pytest.mark.parametrize("name", ["NUL", "com1.csv", "COM¹", "conout$"])
def test_device_names_are_refused(name):
    assert "Windows reserves" in name_problem(name)


def test_long_paths_are_foreseen(monkeypatch):
    monkeypatch.setattr(long_paths, "_allows_long_paths", lambda: False)
    assert not long_paths.long_path_warnings(Path("/Users/a/campaign"), ["batch 7"])
    assert long_paths.long_path_warnings(Path("/" + "x" * 150), ["batch 7"])
    assert long_paths.long_path_warnings(Path("/Users/a/campaign"), ["晶" * 45])


def test_letters_that_the_consoles_code_page_lacks_stop_nothing(tmp_path):
    command = [sys.executable, "-m", "chordwise", "init", tmp_path / "结晶"]
    environment = os.environ | {"PYTHONIOENCODING": "cp1252"}
    done = subprocess.run(command, env=environment, capture_output=True, check=False)
    assert done.returncode == 0 and rb"\u7ed3" in done.stdout
