"""Running the workflow on a campaign folder, so that one bad sample stops no other."""

import os
import re
import shutil
import subprocess
import sys
from collections.abc import Sequence
from pathlib import Path

from chordwise.campaign.failures import (
    WITHOUT_FAILED,
    forget_failures,
    record_failure,
    recorded_failures,
)
from chordwise.campaign.progress import follow
from chordwise.campaign.samples import Campaign
from chordwise.errors import InputError

RUN_LOG = Path("logs/snakemake.log")
# Options with which Snakemake answers a question instead of running jobs.
_QUESTION = re.compile(
    r"-[pqrkF]*n[pqrkF]*|-[SDlv]|--(dry-?run|lint|list.*|.*summary|dag|.*graph|d3dag|report.*"
    r"|unlock|version|delete-.*|cleanup-.*|print-compilation|archive|containerize)(=.*)?"
)
_FAILED_JOB = re.compile(r"^\s+log: (logs/samples/([^/]+)/.+?\.log) \(check log", re.MULTILINE)
LINES_OF_EXPLANATION = 8
TABLES = ("psd.csv", "particles.csv", "trend.csv")


def workflow_root() -> Path:
    """The folder with the Snakefile: inside an installed package, or the checkout."""
    package = Path(__file__).parents[1]
    return package / "_workflow" if (package / "_workflow").is_dir() else package.parents[1]


def is_question(options: Sequence[str]) -> bool:
    return any(_QUESTION.fullmatch(option) for option in options)


def ask_snakemake(folder: Path, options: Sequence[str]) -> int:
    return subprocess.run(_command(folder, options), check=False).returncode


def run_workflow(folder: Path, campaign: Campaign, options: Sequence[str]) -> dict[str, str]:
    """Bring the results up to date. Return the message for each sample that failed."""
    forget_failures(folder)
    if _run_pass(folder, options, without_failed=False):
        return {}
    output = (folder / RUN_LOG).read_text(encoding="utf-8")
    explained = recorded_failures(folder)
    for log, sample in _FAILED_JOB.findall(output):
        if sample not in explained:
            message = f"A step was stopped from outside, perhaps for lack of memory. See {log}."
            record_failure(folder, sample, message)
    failures = recorded_failures(folder)
    if not failures:
        raise _snakemake_error(folder)
    _withdraw_results(folder, [name for name in failures if name])
    others_remain = campaign.samples.keys() - failures.keys()
    if "" not in failures and others_remain and not _run_pass(folder, options, without_failed=True):
        return recorded_failures(folder) | {"": str(_snakemake_error(folder))}
    return failures


def _command(folder: Path, options: Sequence[str]) -> list[str]:
    root = workflow_root()
    chooses_cores = any(re.match(r"-[cj]|--(cores|jobs|profile)", option) for option in options)
    return [
        *(sys.executable, "-m", "snakemake"),
        *options,
        *("--snakefile", str(root / "Snakefile"), "--directory", str(folder)),
        *("--keep-going", "--rerun-incomplete"),
        *(() if chooses_cores else ("--cores", "all")),
    ]


def _run_pass(folder: Path, options: Sequence[str], without_failed: bool) -> bool:
    environment = os.environ | {WITHOUT_FAILED: "1" if without_failed else "", "PYTHONUTF8": "1"}
    (folder / RUN_LOG).parent.mkdir(exist_ok=True)
    with (
        (folder / RUN_LOG).open("a" if without_failed else "w", encoding="utf-8") as log,
        subprocess.Popen(
            _command(folder, options),
            env=environment,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            encoding="utf-8",
            errors="replace",
        ) as process,
    ):
        follow(process.stdout or (), log)
    return process.returncode == 0


def _withdraw_results(folder: Path, failed: Sequence[str]) -> None:
    """Answers from before a failure no longer describe the inputs, so they must not be read."""
    results = folder / "results"
    for path in (results / "summary.csv", results / "report.html"):
        path.unlink(missing_ok=True)
    for sample in failed:
        for name in TABLES:
            (results / sample / name).unlink(missing_ok=True)
        for index in (results / sample).glob("*/captions.json"):
            shutil.rmtree(index.parent)


def _snakemake_error(folder: Path) -> InputError:
    lines = (folder / RUN_LOG).read_text(encoding="utf-8").strip().splitlines()
    said = "\n".join(f"  {line}" for line in lines[-LINES_OF_EXPLANATION:] if len(line) < 400)
    return InputError(
        folder / RUN_LOG, f"Snakemake stopped with\n{said}\n", "The file has the rest"
    )
