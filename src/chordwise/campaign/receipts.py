"""What each output was made from, written by the job that made it.

Snakemake keeps such a record too, but `--touch` rewrites it and `--rerun-triggers` can ignore it.
"""

import json
import uuid
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import asdict, dataclass
from pathlib import Path

from chordwise.campaign.digests import STATE, digest_of
from chordwise.core.atomic import write_text

FOLDER = STATE / "receipts"


@dataclass(frozen=True)
class Receipt:
    output: str
    rule: str
    wildcards: dict[str, str]
    recipe: str  # the hash of the job's params and of its inputs' names
    serial: str  # new each time the job runs
    inputs: dict[str, str | None]  # each one's serial when it was read


@contextmanager
def issuing_receipts(
    rule: str,
    wildcards: Mapping[str, str],
    recipe: str,
    inputs: Iterable[str],
    outputs: Iterable[str],
) -> Iterator[None]:
    """The outputs have no receipt while the block runs, and a new one if it succeeds."""
    names = [Path(output).as_posix() for output in outputs]
    read = {Path(name).as_posix(): serial_of(Path(), name) for name in inputs}
    for name in names:
        cancel_receipt(Path(), name)
    yield
    for name in names:
        receipt = Receipt(name, rule, dict(wildcards), recipe, uuid.uuid4().hex, read)
        write_text(_file(Path(), name), json.dumps(asdict(receipt)))


def receipt_of(campaign: Path, output: str) -> Receipt | None:
    return _read(_file(campaign, output))


def serial_of(campaign: Path, output: str) -> str | None:
    receipt = receipt_of(campaign, output)
    return receipt.serial if receipt else None


def all_receipts(campaign: Path) -> dict[str, Receipt]:
    found = map(_read, (campaign / FOLDER).glob("[!.]*.json"))
    return {receipt.output: receipt for receipt in found if receipt}


def cancel_receipt(campaign: Path, output: str) -> None:
    _file(campaign, output).unlink(missing_ok=True)


def _file(campaign: Path, output: str) -> Path:
    return campaign / FOLDER / f"{digest_of(Path(output).as_posix())[:24]}.json"


def _read(path: Path) -> Receipt | None:
    try:
        return Receipt(**json.loads(path.read_bytes()))
    except (FileNotFoundError, ValueError, TypeError):
        return None  # its output is then made again
