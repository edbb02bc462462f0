"""Running the workflow on a campaign folder, so that one bad sample stops no other."""

import os
import subprocess
from collections.abc import Sequence
from pathlib import Path

from chordwise.campaign.command import SUPERVISED, is_partial, snakemake_command
from chordwise.campaign.failures import (
    WITHOUT_FAILED,
    forget_failures,
    record_failure,
    recorded_failures,
)
from chordwise.campaign.lock import supervised
from chordwise.campaign.out_of_date import REPORT, drop_superseded, last_good, withdraw_stale
from chordwise.campaign.progress import follow
from chordwise.campaign.receipts import cancel_receipt
from chordwise.campaign.samples import Campaign
from chordwise.campaign.snakemake_errors import (
    RUN_LOG,
    stopped_samples,
    storage_message,
    why_it_stopped,
)
from chordwise.core.errors import storage_error
from chordwise.reports.notices import is_marked, write_failure_page

KILLED = (
    "Snakemake was stopped from outside, perhaps for lack of memory, and the results are not up "
    "to date. The same command carries on from here."
)
# Otherwise glibc hands every large temporary array back, and jobs spend their time on page faults.
KEEP_FREED_MEMORY = {
    "MALLOC_MMAP_THRESHOLD_": str(32 << 20),
    "MALLOC_TRIM_THRESHOLD_": str(128 << 20),
}


def run_workflow(folder: Path, campaign: Campaign, options: Sequence[str]) -> dict[str, str]:
    """Bring the results up to date. Return why each sample failed; "" stands for the campaign.

    After a failure, another pass leaves out the failed samples and summarises the rest.
    """
    failures: dict[str, str] = {}
    try:
        failures = _run_passes(folder, campaign, options)
    except OSError as error:
        failures = {"": storage_message(error, folder)}
    finally:
        stuck = withdraw_stale(folder)
    if stuck:
        said = [f"Out of date: {storage_error(error, folder)}" for error in stuck]
        earlier = failures.get("", "")
        is_repeated = any(Path(error.filename or "").name in earlier for error in stuck)
        failures[""] = " ".join(said if is_repeated else [earlier, *said]).strip()
    try:
        whole = "" not in failures and not is_partial(options)
        drop_superseded(folder, {"", *campaign.samples} - failures.keys() if whole else ())
        if failures:
            _report_failures(folder, failures)
    except OSError as error:
        failures.setdefault("", storage_message(error, folder))
    return failures


def _run_passes(folder: Path, campaign: Campaign, options: Sequence[str]) -> dict[str, str]:
    forget_failures(folder)
    (folder / RUN_LOG).parent.mkdir(exist_ok=True)
    (folder / RUN_LOG).write_text("")
    failures: dict[str, str] = {}
    while True:
        status, output = _run_pass(folder, options, without_failed=bool(failures))
        if status == 0:
            return failures
        if status < 0:
            return _failures_after_pass(folder, output) | {"": KILLED}
        before, failures = failures, _failures_after_pass(folder, output)
        if failures.keys() - {""} == before.keys() - {""}:
            return failures | {"": failures.get("") or why_it_stopped(folder, output)}
        if is_partial(options) or failures.keys() >= campaign.samples.keys():
            return failures
        # A step of the whole campaign may have failed only because of a sample. It gets another go.
        forget_failures(folder, of="")
        failures.pop("", None)


def _report_failures(folder: Path, failures: dict[str, str]) -> None:
    """If the run made no report, write one that says why."""
    report = folder / REPORT
    if report.exists() and not is_marked(report):
        return
    links = {}
    if (folder / "results/summary.csv").exists() and "summary.csv" not in failures.get("", ""):
        links["summary.csv"] = "The summary, which is current"
    if old := last_good(folder, report.name):
        links[f"../{old.as_posix()}"] = "The last good report, which is out of date"
    cancel_receipt(folder, REPORT)
    write_failure_page(report, failures, links)


def _run_pass(folder: Path, options: Sequence[str], without_failed: bool) -> tuple[int, str]:
    """Return Snakemake's exit status, which is negative if a signal ended it, and its output."""
    earlier_bytes = (folder / RUN_LOG).stat().st_size
    environment = (
        KEEP_FREED_MEMORY
        | os.environ
        | {WITHOUT_FAILED: "1" if without_failed else "", SUPERVISED: "1", "PYTHONUTF8": "1"}
    )
    with (
        (folder / RUN_LOG).open("a", encoding="utf-8") as log,
        subprocess.Popen(
            snakemake_command(folder, options),
            env=environment,
            stdin=subprocess.DEVNULL,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            encoding="utf-8",
            errors="replace",
        ) as process,
        supervised(folder, process),
    ):
        follow(process.stdout or (), log)
    output = (folder / RUN_LOG).read_bytes()[earlier_bytes:]
    return process.returncode, output.decode().replace("\r\n", "\n")


def _failures_after_pass(folder: Path, output: str) -> dict[str, str]:
    """The jobs' own notes, and one for each job that died before it could leave any."""
    explained = recorded_failures(folder)
    for sample, message in stopped_samples(folder, output).items():
        if sample not in explained:
            record_failure(folder, sample, message)
    return recorded_failures(folder)
