"""Running the workflow on a campaign folder, so that one bad sample stops no other."""

import ast
import errno
import os
import re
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
from chordwise.core.errors import InputError, storage_error
from chordwise.reports.notices import is_marked, write_failure_page

RUN_LOG = Path("logs/snakemake.log")
_FAILED_JOB = re.compile(r"^\s+log: (logs/samples/([^/]+)/.+?\.log).* \(check log", re.MULTILINE)
_BAD_OPTION = re.compile(r"^\S+: error: (.+)", re.MULTILINE)
_BAD_TARGET = re.compile(r"No rule to produce (.+?) \(if you")
_UNKNOWN_SAMPLE = re.compile(r"KeyError: '(.+)'\s+Wildcards:\s+sample=\1$", re.MULTILINE)
_SYSTEM_ERROR = re.compile(
    r"Error: \[(Errno|WinError) (\d+)\] ([^:\n]+)(?:: (?:.+ -> )?('.+'|\".+\"))?", re.MULTILINE
)
# Access denied, write protected, in use, locked, disk full (twice), and name too long.
_WINDOWS_ERRORS = {
    **{5: errno.EACCES, 19: errno.EROFS, 32: errno.EACCES, 33: errno.EACCES},
    **{39: errno.ENOSPC, 112: errno.ENOSPC, 206: errno.ENAMETOOLONG},
}
_OWN_ERROR = re.compile(r"^Error: (.+)", re.MULTILINE)
LINES_OF_EXPLANATION = 8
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
        failures = {"": _in_words(error, folder)}
    finally:
        stuck = withdraw_stale(folder)
    if stuck:
        said = [f"Out of date: {_in_words(error, folder)}" for error in stuck]
        earlier = failures.get("", "")
        is_repeated = any(Path(error.filename or "").name in earlier for error in stuck)
        failures[""] = " ".join(said if is_repeated else [earlier, *said]).strip()
    try:
        whole = "" not in failures and not is_partial(options)
        drop_superseded(folder, {"", *campaign.samples} - failures.keys() if whole else ())
        if failures:
            _report_failures(folder, failures)
    except OSError as error:
        failures.setdefault("", _in_words(error, folder))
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
            return failures | {"": failures.get("") or _snakemake_message(folder, output)}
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


def _in_words(error: OSError, folder: Path) -> str:
    return str(storage_error(error, folder))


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
    for log, sample in _FAILED_JOB.findall(output):
        if sample not in explained:
            explained[sample] = (
                f"A step was stopped, perhaps for lack of memory or time. See {log}."
            )
            record_failure(folder, sample, explained[sample])
    return recorded_failures(folder)


def _snakemake_message(folder: Path, output: str) -> str:
    if "LockException" in output:
        remedy = f"If none is running any more, free it with 'chordwise run {folder} --unlock'"
        return str(InputError(folder, "a plain snakemake run has locked this folder", remedy))
    if refusal := _system_error(output):
        return _in_words(refusal, folder)
    if option := _BAD_OPTION.search(output):
        return str(InputError("the options", option[1], "See 'chordwise run --help'"))
    remedy = "Give a path from the campaign's folder, such as results/SAMPLE/psd.csv"
    if target := _BAD_TARGET.search(output):
        return str(InputError(target[1], "no step makes this file", remedy))
    if sample := _UNKNOWN_SAMPLE.search(output):
        return str(InputError(f"results/{sample[1]}", "the sheet has no such sample", remedy))
    if own := _OWN_ERROR.search(output):
        return own[1]
    lines = [line for line in output.splitlines() if 0 < len(line.strip()) < 400]
    said = "".join(f"\n  {line}" for line in lines[-LINES_OF_EXPLANATION:])
    return f"Snakemake stopped. {folder / RUN_LOG} ends with:{said}"


def _system_error(output: str) -> OSError | None:
    """The file that Snakemake itself could not remove or write, from its traceback."""
    if not (found := _SYSTEM_ERROR.search(output)):
        return None
    kind, number, words, quoted = found.groups()
    code = int(number) if kind == "Errno" else _WINDOWS_ERRORS.get(int(number), errno.EIO)
    return OSError(code, words.strip(), quoted and ast.literal_eval(quoted))
