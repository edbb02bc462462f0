"""The last good results, kept apart from the current ones until they have successors.

Before a run, the answers that no longer fit are copied to out_of_date/TIME/. After it, those that
were not made again leave results/, and the copies of those that were are dropped.
"""

import json
import shutil
import time
from collections.abc import Collection
from functools import cache
from pathlib import Path

from chordwise.campaign.digests import STATE
from chordwise.campaign.housekeeping import is_in_results, remove, sample_of
from chordwise.campaign.receipts import cancel_receipt, receipt_of, serial_of
from chordwise.core.atomic import replacing, write_text
from chordwise.reports.notices import is_marked, mark_out_of_date

FOLDER = Path("out_of_date")
REPORT = "results/report.html"
# Each stale output with the serial of its receipt. It outlives a run that is killed.
PENDING = STATE / "stale.json"
NOTE = "OUT_OF_DATE.txt"
NOTE_TEXT = (
    "These results are out of date: their inputs or settings have changed since they were made.\n"
    "They are kept only until newer ones exist. The current results are in the folder 'results'.\n"
)


def keep_copies(campaign: Path, stale: Collection[str]) -> None:
    """Copy the answers among these outputs, and say on the report that it is out of date."""
    pending = _pending(campaign)
    now = {output: serial_of(campaign, output) for output in stale}
    fresh = [name for name in now if name not in pending or now[name] not in (pending[name], None)]
    answers = [name for name in fresh if _is_answer(campaign, name)]
    if REPORT in answers and is_marked(campaign / REPORT):
        answers.remove(REPORT)  # it was copied when it was marked
    if answers:
        copies = campaign / FOLDER / time.strftime("%Y-%m-%d_%H%M%S")
        write_text(copies / NOTE, NOTE_TEXT)
        for name in answers:
            _copy(campaign / name, copies / Path(name).relative_to("results"))
        mark_out_of_date(copies / Path(REPORT).name)
    if now:
        write_text(campaign / PENDING, json.dumps(pending | now))
    if REPORT in stale:
        cancel_receipt(campaign, REPORT)
        mark_out_of_date(campaign / REPORT)


def withdraw_stale(campaign: Path) -> list[OSError]:
    """Remove the answers that were not made again, and return why any could not be removed."""
    pending = _pending(campaign)

    @cache
    def is_stale(output: str) -> bool:
        if output not in pending:
            return False
        receipt = receipt_of(campaign, output)
        if receipt is None or receipt.serial == pending[output]:
            return True
        return any(map(is_stale, receipt.inputs))  # as --allowed-rules can bring about

    errors = []
    for name in pending:
        try:
            if name == REPORT and is_stale(name):
                mark_out_of_date(campaign / name)
            elif _is_answer(campaign, name) and is_stale(name):
                remove(campaign / name)
        except OSError as error:
            errors.append(error)
    if not errors:
        (campaign / PENDING).unlink(missing_ok=True)
    return errors


def drop_superseded(campaign: Path, finished: Collection[str]) -> None:
    """Drop copies that have successors, and all those of the `finished` samples.

    A summary and a report stay for as long as any sample's copies beside them.
    """
    for copies in _sets_of_copies(campaign):
        owners = {
            path: sample_of(Path("results", path.name, "_"))
            for path in copies.iterdir()
            if path.name != NOTE
        }
        for path in [path for path, sample in owners.items() if sample]:
            if path.name in finished or _has_successor(path, campaign / "results" / path.name):
                remove(path)
                del owners[path]
        if not any(owners.values()) and (
            "" in finished or all(_has_successor(p, campaign / "results" / p.name) for p in owners)
        ):
            remove(copies)
    if (campaign / FOLDER).is_dir() and not any((campaign / FOLDER).iterdir()):
        (campaign / FOLDER).rmdir()


def last_good(campaign: Path, name: str) -> Path | None:
    """The newest copy of results/NAME, relative to the campaign."""
    found = [copies / name for copies in _sets_of_copies(campaign) if (copies / name).exists()]
    return found[-1].relative_to(campaign) if found else None


def _sets_of_copies(campaign: Path) -> list[Path]:
    return sorted(note.parent for note in (campaign / FOLDER).glob(f"*/{NOTE}"))


def _has_successor(copy: Path, current: Path) -> bool:
    if copy.is_dir():
        return all((current / path.name).exists() for path in copy.iterdir())
    return current.exists() and not (current.suffix == ".html" and is_marked(current))


def _is_answer(campaign: Path, output: str) -> bool:
    is_stage = Path(output).parts[2:3] == ("stages",)
    return not is_stage and (campaign / output).exists() and is_in_results(campaign, output)


def _copy(source: Path, target: Path) -> None:
    for file in source.rglob("[!.]*") if source.is_dir() else [source]:
        if file.is_file():
            copy = target / file.relative_to(source)
            with replacing(copy) as scratch:
                shutil.copyfile(file, scratch)


def _pending(campaign: Path) -> dict[str, str | None]:
    return json.loads((campaign / PENDING).read_bytes()) if (campaign / PENDING).exists() else {}
