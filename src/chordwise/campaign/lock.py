"""One run at a time in a folder, and picking up after one that was killed."""

import json
import shutil
import signal
import subprocess
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

import psutil
from filelock import FileLock, Timeout

from chordwise.campaign.digests import STATE
from chordwise.core.atomic import write_text
from chordwise.core.errors import InputError

# Present while Snakemake runs. If it is there at the start, the last run did not end cleanly.
RUNNING = STATE / "running.json"
GRACE_S = 20


@contextmanager
def sole_run(folder: Path) -> Iterator[None]:
    """The operating system frees this lock however the process ends, unlike Snakemake's own."""
    (folder / STATE).mkdir(exist_ok=True)
    lock = FileLock(folder / STATE / "run.lock", blocking=False)
    try:
        lock.acquire()
    except Timeout as error:
        remedy = "Wait for it to end, or stop it with Ctrl-C in its window"
        raise InputError(folder, "another run is working in this folder", remedy) from error
    try:
        if (folder / RUNNING).exists():
            _clear_up(folder)
        yield
    finally:
        lock.release()


@contextmanager
def supervised(folder: Path, snakemake: "subprocess.Popen[str]") -> Iterator[None]:
    """Note the process for a later run to find, and stop it and its jobs if this one is stopped."""
    process = psutil.Process(snakemake.pid)
    locked_by_another = is_locked_by_snakemake(folder)  # ours takes a second to get that far
    write_text(folder / RUNNING, json.dumps([process.pid, process.create_time()]))
    try:
        yield
        snakemake.wait()
    except BaseException:
        _stop(process, gently=True)
        _clear_up(folder)
        raise
    # On Windows, the status of a process that was killed is no different from an error's.
    if snakemake.returncode < 0 or (is_locked_by_snakemake(folder) and not locked_by_another):
        _clear_up(folder)
    (folder / RUNNING).unlink(missing_ok=True)


def is_locked_by_snakemake(folder: Path) -> bool:
    return any((folder / ".snakemake/locks").glob("*"))


def _clear_up(folder: Path) -> None:
    pid, started = json.loads((folder / RUNNING).read_bytes())
    with suppress(psutil.NoSuchProcess, psutil.AccessDenied):
        process = psutil.Process(pid)
        # The start time and the folder show that it is ours, and not one that got its number.
        if process.create_time() == started and str(folder.resolve()) in process.cmdline():
            _stop(process, gently=False)
    if (folder / ".snakemake/locks").exists():
        shutil.rmtree(folder / ".snakemake/locks")
    for scratch in (folder / "results").rglob(".????????.part*"):
        scratch.unlink(missing_ok=True)
    (folder / RUNNING).unlink()


def _stop(snakemake: psutil.Process, gently: bool) -> None:
    """Gently, Snakemake gets time to cancel what it has sent to a cluster."""
    with suppress(psutil.NoSuchProcess):
        if gently and sys.platform != "win32":
            snakemake.send_signal(signal.SIGINT)
            _kill([job for job in snakemake.children(recursive=True) if _is_script(job)])
            psutil.wait_procs([snakemake], GRACE_S)
        snakemake.suspend()  # or it could start a job between the listing and the kill
        _kill([*snakemake.children(recursive=True), snakemake])


def _is_script(process: psutil.Process) -> bool:
    with suppress(psutil.NoSuchProcess):
        command = " ".join(process.cmdline())
        return ".snakemake/scripts" in command or "multiprocessing.forkserver" in command
    return False


def _kill(processes: list[psutil.Process]) -> None:
    for process in processes:
        with suppress(psutil.NoSuchProcess):
            process.kill()
