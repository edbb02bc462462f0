"""Why samples failed. Jobs leave notes here, so that the run can report on the other samples."""

import json
from collections.abc import Iterable, Mapping
from pathlib import Path

from chordwise.campaign.digests import STATE, digest_of
from chordwise.campaign.housekeeping import sample_of
from chordwise.campaign.out_of_date import last_good
from chordwise.core.atomic import write_text

FOLDER = STATE / "failures"
# Set for the second pass of a run, which summarises the samples that did not fail.
WITHOUT_FAILED = "CHORDWISE_WITHOUT_FAILED"


def samples_at_stake(wildcards: Mapping[str, str], inputs: Iterable[str]) -> list[str]:
    """Whose failure a job's would be. A job for some of the samples fails those that it reads."""
    if "sample" in wildcards:
        return [wildcards["sample"]]
    read = {sample_of(Path(name)) for name in inputs} - {""} if wildcards else set()
    return sorted(read) or [""]


def record_failure(campaign: Path, sample: str, message: str) -> None:
    """`sample` is empty for a job of the whole campaign."""
    note = [sample, message]
    write_text(campaign / FOLDER / f"{digest_of(note)[:16]}.json", json.dumps(note))


def recorded_failures(campaign: Path) -> dict[str, str]:
    failures: dict[str, str] = {}
    notes = (json.loads(path.read_bytes()) for path in (campaign / FOLDER).glob("[!.]*.json"))
    for sample, message in sorted(notes):
        failures[sample] = f"{failures.get(sample, '')} {message}".strip()
    for sample in failures.keys() - {""}:
        if copies := last_good(campaign, sample):
            failures[sample] += f" Its last good results, out of date, are in {copies.as_posix()}."
    return failures


def forget_failures(campaign: Path, of: str | None = None) -> None:
    """Those of one sample, or all."""
    for path in (campaign / FOLDER).glob("[!.]*.json"):
        if of is None or json.loads(path.read_bytes())[0] == of:
            path.unlink()
