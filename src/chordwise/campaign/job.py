"""What every workflow script needs: its inputs, settings, log, provenance and error message."""

from __future__ import annotations

import errno
import gc
import json
import sys
import time
import traceback
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, redirect_stderr, redirect_stdout, suppress
from pathlib import Path
from typing import TYPE_CHECKING, Any, TextIO, TypeVar

from chordwise.campaign.failures import record_failure, samples_at_stake
from chordwise.campaign.isolation import shut_out_launcher
from chordwise.campaign.progress import PROGRESS_MARK
from chordwise.campaign.receipts import issuing_receipts
from chordwise.core.caveats import warnings_of
from chordwise.core.errors import InputError, storage_error
from chordwise.core.provenance import Provenance
from chordwise.shape.settings import TUMBLING

if TYPE_CHECKING:
    import xarray as xr

# Scripts import this module first. Collecting garbage during the imports that follow finds none,
# and costs a quarter of a short job; `running` turns it on again.
gc.disable()
shut_out_launcher()

SectionType = TypeVar("SectionType")


PROGRESS_EVERY_S = 2.0
STORAGE_FAULTS = (errno.ENOSPC, errno.EDQUOT, errno.EROFS)  # these are not one sample's
REFUSALS = (errno.EACCES, errno.EPERM, errno.EBUSY, errno.ENAMETOOLONG)


class Job:
    def __init__(self, snakemake: Any, terminal: TextIO) -> None:
        from chordwise.campaign import store

        self._store = store
        self.input, self.output = snakemake.input, snakemake.output
        self.params, self.wildcards = snakemake.params, snakemake.wildcards
        self.threads: int = snakemake.threads
        self.sample: str = snakemake.wildcards.get("sample", "")
        self._terminal, self._progress_shown_s = terminal, time.monotonic()
        self.provenance = Provenance(
            dict(self.params.get("settings", {})), dict(self.params.get("source", {}))
        )

    @property
    def source(self) -> Path:
        """The user's file or folder that this job reads."""
        (path,) = self.params.source
        return Path(path)

    def settings(self, section: str, kind: type[SectionType]) -> SectionType:
        return kind(**self.params.settings[section])

    def column(self, name: str) -> Any:
        """The sample's value in a column of the sheet."""
        return self.params.settings[name]

    @property
    def series(self) -> bool:
        return self.column("mode") == "series"

    @property
    def tumbling(self) -> bool | None:
        """None leaves it to the silhouettes."""
        return TUMBLING[self.column("orientation")]

    def read(self, name: str) -> xr.Dataset:
        """An earlier stage. Its settings and input hashes pass on to what this job writes."""
        dataset = self._store.open_stage(Path(self.input[name]))
        self.provenance.include(dataset.attrs)
        return dataset

    def read_of_another(self, path: str) -> xr.Dataset:
        """Another sample's stage. Its input hashes pass on, but not its settings."""
        dataset = self._store.open_stage(Path(path))
        self.provenance.input_hashes.update(json.loads(dataset.attrs["input_hashes"]))
        return dataset

    def read_optional(self, name: str) -> xr.Dataset | None:
        return self.read(name) if self.input.get(name) else None

    def read_results(self) -> dict[str, list[xr.Dataset]]:
        """The input `results` by sample, each sample's recommended one first."""
        results: dict[str, list[xr.Dataset]] = {}
        for path in map(Path, self.input.results):
            results.setdefault(path.parent.name, []).append(self._store.open_stage(path))
        return results

    def write(self, dataset: xr.Dataset, name: str | int = 0) -> None:
        for message in warnings_of(dataset):
            print("Warning:", message)
        stamped = dataset.assign_attrs(self.provenance.attributes())
        self._store.write_stage(stamped, Path(self.output[name]))

    def progress(self, done: int, total: int) -> None:
        if time.monotonic() - self._progress_shown_s > PROGRESS_EVERY_S:
            self._progress_shown_s = time.monotonic()
            print(f"{PROGRESS_MARK}{self.sample} {done}/{total}", file=self._terminal, flush=True)


@contextmanager
def running(script_globals: Mapping[str, Any]) -> Iterator[Job]:
    """Run a script's body with its output in the log, and end a failure with one message."""
    snakemake = script_globals["snakemake"]
    job, log_path = Job(snakemake, sys.stderr), Path(snakemake.log[0])
    gc.freeze()
    gc.enable()
    receipts = issuing_receipts(
        snakemake.rule, dict(job.wildcards.items()), job.params.recipe, job.input, job.output
    )
    samples = samples_at_stake(dict(job.wildcards.items()), job.input)
    try:
        with _logging_to(log_path), receipts:
            yield job
            for figures in filter(Path.is_dir, map(Path, job.output)):
                job.provenance.save_in(figures)
        return
    except InputError as error:
        message = str(error)
    except Exception as error:  # noqa: BLE001 (logged whole, and the job still fails)
        message = (
            f"The step {snakemake.rule} broke down ({type(error).__name__}: {error}). "
            f"If that points to nothing that you can fix, report it with {log_path}."
        )
        if isinstance(error, OSError) and error.errno in (*STORAGE_FAULTS, *REFUSALS):
            message = str(storage_error(error, log_path))
            samples = [""] if error.errno in STORAGE_FAULTS else samples
    with suppress(OSError):  # on a full disk, the line below is all that can be said
        for sample in samples:
            record_failure(Path(), sample, message)
    sys.exit(f"Error: {message}")


@contextmanager
def _logging_to(path: Path) -> Iterator[None]:
    with path.open("w", encoding="utf-8") as log, redirect_stdout(log), redirect_stderr(log):
        try:
            yield
        except InputError as error:
            print("Error:", error)
            raise
        except Exception:
            traceback.print_exc()
            raise
        print("Done.")
