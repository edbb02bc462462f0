"""Killing, interrupting and watching real runs."""

import os
import shutil
import signal
import subprocess
import sys
import time
from contextlib import contextmanager, suppress

import psutil
import pytest

pytestmark = pytest.mark.skipif(sys.platform == "win32", reason="uses POSIX signals")

QUICK = "method1: {enabled: false}\nmethod2: {enabled: false}\n"
PATIENCE_S = 300


@contextmanager
def started(folder, *options):
    command = [sys.executable, "-m", "chordwise", "run", str(folder), *options]
    with (folder / "terminal.txt").open("w") as terminal:
        process = subprocess.Popen(
            command, stdout=terminal, stderr=terminal, start_new_session=True
        )
        try:
            yield process
        finally:
            with suppress(ProcessLookupError):
                os.killpg(process.pid, signal.SIGKILL)
            process.wait()


def wait_for(condition, process):
    deadline = time.monotonic() + PATIENCE_S
    while not condition():
        assert process.poll() is None and time.monotonic() < deadline
        time.sleep(0.02)


def test_after_kills_the_same_command_gives_the_numbers_of_a_calm_run(
    tmp_path, chordwise, write_beads, write_campaign
):
    calm, killed = tmp_path / "calm", tmp_path / "killed"
    write_beads(calm, frames=8)
    row = {"sample": "a", "cld": "cld.csv", "images": "frames", "pixel_size_um": 1.2}
    write_campaign(calm, row, config=QUICK)
    shutil.copytree(calm, killed)
    inputs = {path: path.read_bytes() for path in killed.rglob("*") if path.is_file()}
    chordwise("run", calm, "--cores", 1)

    with started(killed, "--cores", "2") as run:
        wait_for((killed / ".chordwise/running.json").exists, run)
        run.send_signal(signal.SIGSTOP)  # so that it cannot end before the second one asks
        assert "another run" in chordwise("run", killed, succeeds=False).stderr
        wait_for((killed / "logs/samples/a/detect_objects.log").exists, run)
        os.killpg(run.pid, signal.SIGKILL)
    with started(killed, "--cores", "2") as run:
        wait_for((killed / "logs/samples/a/describe_shapes.log").exists, run)
        psutil.Process(run.pid).children()[0].kill()  # Snakemake alone
        assert run.wait(PATIENCE_S) == 1
        assert "Snakemake was stopped from outside" in (killed / "terminal.txt").read_text()
    with started(killed, "--cores", "2") as run:
        wait_for((killed / "results/a/stages/bayes_prior.nc").exists, run)
        run.kill()  # alone, which leaves Snakemake running
        run.wait()
        chordwise("run", killed, "--cores", 2)

    for name in ("summary.csv", "a/psd.csv", "a/particles.csv"):
        assert (killed / "results" / name).read_text() == (calm / "results" / name).read_text()
    assert all(path.read_bytes() == content for path, content in inputs.items())
    assert not list((killed / "results").rglob("*.part*"))


def test_watch_follows_a_growing_export_and_stops_on_ctrl_c(
    tmp_path, write_beads, write_campaign, table
):
    write_beads(tmp_path, frames=0)
    whole = (tmp_path / "cld.csv").read_text()
    (tmp_path / "cld.csv").write_text(whole[:-120])
    row = {"sample": "a", "cld": "cld.csv", "aspect_ratio": 1, "mode": "series"}
    write_campaign(tmp_path, row, config=QUICK)

    def has_said(words, times):
        return lambda: (tmp_path / "terminal.txt").read_text().count(words) >= times

    with started(tmp_path, "--watch") as run:
        wait_for(has_said("Watching", 1), run)
        assert len(table(tmp_path / "results/a/trend.csv")) == 2
        report = (tmp_path / "results/report.html").read_bytes()
        (tmp_path / "cld.csv").write_text(whole)
        wait_for(lambda: len(table(tmp_path / "results/a/trend.csv")) == 3, run)
        live = table(tmp_path / "results/a/trend.csv")[-1]
        wait_for(lambda: (tmp_path / "results/report.html").read_bytes() != report, run)
        assert live["warnings"] == "provisional" and not has_said("Updating", 2)()

        log = tmp_path / "logs/samples/a/bayes_matrix.log"
        log.unlink()
        write_campaign(tmp_path, row, config=f"{QUICK}\n# any other change takes a whole run")
        wait_for(log.exists, run)
        workers = psutil.Process(run.pid).children(recursive=True)
        os.killpg(run.pid, signal.SIGINT)
        assert run.wait(PATIENCE_S) == 0
        alive = psutil.wait_procs(workers, 10)[1]
        assert all(worker.status() == psutil.STATUS_ZOMBIE for worker in alive)
    assert "Traceback" not in (tmp_path / "terminal.txt").read_text()
    assert not list((tmp_path / ".snakemake/locks").glob("*"))
    final = table(tmp_path / "results/a/trend.csv")[-1]
    assert final["warnings"] == "" and (final["scan"], final["time"]) == ("3", live["time"])
    assert float(live["dv50_um"]) == pytest.approx(float(final["dv50_um"]), rel=0.02)
    page = (tmp_path / "results/report.html").read_text(encoding="utf-8")
    assert 'id="live"' not in page and 'id="not-current"' not in page
