"""Running the workflow on a campaign folder, so that one bad sample stops no other."""

import os
import re
import subprocess
from collections.abc import Sequence
from pathlib import Path

from chordwise.campaign.command import is_partial, snakemake_command
from chordwise.campaign.failures import (
    WITHOUT_FAILED,
    forget_failures,
    record_failure,
    recorded_failures,
)
from chordwise.campaign.housekeeping import withdraw
from chordwise.campaign.lock import supervised
from chordwise.campaign.progress import follow
from chordwise.campaign.samples import Campaign
from chordwise.core.errors import InputError

RUN_LOG = Path("logs/snakemake.log")
_FAILED_JOB = re.compile(r"^\s+log: (logs/samples/([^/]+)/.+?\.log).* \(check log", re.MULTILINE)
_BAD_OPTION = re.compile(r"^\S+: error: (.+)", re.MULTILINE)
_BAD_TARGET = re.compile(r"No rule to produce (.+?) \(if you")
_UNKNOWN_SAMPLE = re.compile(r"KeyError: '(.+)'\s+Wildcards:\s+sample=\1$", re.MULTILINE)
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
    forget_failures(folder)
    (folder / RUN_LOG).parent.mkdir(exist_ok=True)
    (folder / RUN_LOG).write_text("")
    failures: dict[str, str] = {}
    while status := _run_pass(folder, options, without_failed=bool(failures)):
        if status < 0:
            return _failures_after_pass(folder) | {"": KILLED}
        before, failures = failures, _failures_after_pass(folder)
        if failures.keys() == before.keys():
            return failures | {"": failures.get("") or _snakemake_message(folder)}
        if is_partial(options):
            break
        withdraw(folder, failures.keys() - {""})
        if "" in failures or failures.keys() >= campaign.samples.keys():
            break
    return failures


def _run_pass(folder: Path, options: Sequence[str], without_failed: bool) -> int:
    """Return Snakemake's exit status, which is negative if a signal ended it."""
    environment = (
        KEEP_FREED_MEMORY
        | os.environ
        | {WITHOUT_FAILED: "1" if without_failed else "", "PYTHONUTF8": "1"}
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
    return process.returncode


def _failures_after_pass(folder: Path) -> dict[str, str]:
    """The jobs' own notes, and one for each job that died before it could leave any."""
    output, explained = (folder / RUN_LOG).read_text(encoding="utf-8"), recorded_failures(folder)
    for log, sample in _FAILED_JOB.findall(output):
        if sample not in explained:
            explained[sample] = (
                f"A step was stopped, perhaps for lack of memory or time. See {log}."
            )
            record_failure(folder, sample, explained[sample])
    return explained


def _snakemake_message(folder: Path) -> str:
    output = (folder / RUN_LOG).read_text(encoding="utf-8")
    if "LockException" in output:
        remedy = f"If none is running any more, free it with 'chordwise run {folder} --unlock'"
        return str(InputError(folder, "a plain snakemake run has locked this folder", remedy))
    if option := _BAD_OPTION.search(output):
        return str(InputError("the options", option[1], "See 'chordwise run --help'"))
    remedy = "Give a path from the campaign's folder, such as results/SAMPLE/psd.csv"
    if target := _BAD_TARGET.search(output):
        return str(InputError(target[1], "no step makes this file", remedy))
    if sample := _UNKNOWN_SAMPLE.search(output):
        return str(InputError(f"results/{sample[1]}", "the sheet has no such sample", remedy))
    lines = [line for line in output.splitlines() if 0 < len(line.strip()) < 400]
    said = "".join(f"\n  {line}" for line in lines[-LINES_OF_EXPLANATION:])
    return f"Snakemake stopped. {folder / RUN_LOG} ends with:{said}"
