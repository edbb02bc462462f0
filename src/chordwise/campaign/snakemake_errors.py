"""From Snakemake's output to what went wrong, in words."""

import ast
import errno
import re
from pathlib import Path

from chordwise.core.errors import InputError, storage_error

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
_REFUSED = re.compile(
    r"sbatch failed\..*?The error message was '(.*?)'\.$", re.DOTALL | re.MULTILINE
)
_BROKEN_IMPORT = re.compile(r"^((?:Import|ModuleNotFound)Error: .+)", re.MULTILINE)
_DISK_FULL = re.compile(r"the disk is full|\[Errno (28|122)\]|\[WinError (39|112)\]")
_SLURM_STATE = re.compile(r"SLURM status is: '(\w+)'")
_REMEDIES = {
    "TIMEOUT": "Slurm stopped a step at its time limit. Raise runtime with --set-resources.",
    "OUT_OF_MEMORY": "Slurm stopped a step at its memory limit. Raise mem_mb with --set-resources.",
}


def stopped_samples(folder: Path, output: str) -> dict[str, str]:
    """Why each sample's job ended, for when it could not say so itself."""
    stopped: dict[str, str] = {}
    if _DISK_FULL.search(output):
        return stopped  # no job could leave a note, and no sample is at fault
    usual = "A step was stopped, perhaps for lack of memory or time."
    if broken := _BROKEN_IMPORT.search(output):
        usual = f"A step could not start ({broken[1]}). Install chordwise in a new environment."
    for report in re.split(r"^ +message: (?=SLURM)", output, flags=re.MULTILINE):
        if _REFUSED.search(report):
            continue  # the job never ran, and its sample is not at fault
        state = _SLURM_STATE.search(report)
        for log, sample in _FAILED_JOB.findall(report):
            has_content = (folder / log).is_file() and (folder / log).stat().st_size
            where = log if has_content else RUN_LOG.as_posix()
            stopped.setdefault(
                sample, f"{_REMEDIES.get(state[1] if state else '', usual)} See {where}."
            )
    return stopped


def why_it_stopped(folder: Path, output: str) -> str:
    """For a failure that is no sample's."""
    if refused := _REFUSED.search(output):
        cause = " ".join(refused[1].replace("sbatch: error: ", "").split("\n"))
        remedy = (
            "Check the partition, the account and the limits that the options or the profile give"
        )
        return str(InputError("Slurm refused a job", cause, remedy))
    if "LockException" in output:
        remedy = f"If none is running any more, free it with 'chordwise run {folder} --unlock'"
        return str(InputError(folder, "a plain snakemake run has locked this folder", remedy))
    if refusal := _system_error(output):
        return storage_message(refusal, folder)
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


def storage_message(error: OSError, folder: Path) -> str:
    """Nothing may have been written, not even the report's banner."""
    return f"{storage_error(error, folder)} Until then, results may be out of date."


def _system_error(output: str) -> OSError | None:
    """The file that Snakemake itself could not remove or write, from its traceback."""
    if not (found := _SYSTEM_ERROR.search(output)):
        return None
    kind, number, words, quoted = found.groups()
    code = int(number) if kind == "Errno" else _WINDOWS_ERRORS.get(int(number), errno.EIO)
    return OSError(code, words.strip(), quoted and ast.literal_eval(quoted))
