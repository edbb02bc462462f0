"""Adding a series' newest scans to its trend, with the response and the shape as last fitted."""

import shutil
import tempfile
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path

import xarray as xr

from chordwise.campaign.patterns import matching_files
from chordwise.campaign.plan import result, stage
from chordwise.campaign.receipts import cancel_receipt
from chordwise.campaign.samples import Sample
from chordwise.campaign.store import open_stage
from chordwise.core.atomic import replacing
from chordwise.core.errors import InputError
from chordwise.process.trends.conditions import with_conditions
from chordwise.process.trends.newest import along_scans, as_read, follow_newest, scans_after
from chordwise.process.trends.periods import Period
from chordwise.readers.chords.cld import read_cld
from chordwise.readers.logs.process_log import read_log
from chordwise.reports.tables import csv_text, trend_rows

TREND = "results/{sample}/trend.csv"
HEAD_BYTES, TAIL_BYTES = 1 << 15, (1 << 15, 1 << 20)


class LiveTrend:
    """A series whose stored stages are current. `added` holds the rows since then."""

    def __init__(self, folder: Path, sample: Sample) -> None:
        self._folder, self._sample = folder, sample
        names = (stage("cld"), stage("bayes_prior"), stage("bayes_matrix"), result("bayes"))
        cld, *self._fitted = (open_stage(folder / n.format(sample=sample.row.name)) for n in names)
        self._scans = as_read(cld)
        self.added: xr.Dataset | None = None

    def extend(self) -> bool:
        """Add what is new in the export. False if it has not simply grown."""
        row, settings = self._sample.row, self._sample.settings
        exports = matching_files(self._folder / str(row.cld))
        newest = max(exports, key=lambda path: path.stat().st_mtime_ns)
        pieces = _ends_then_whole(newest, partial(read_cld, settings=settings.reading))
        found = (scans_after(self._scans, piece) for piece in pieces)
        if (new := next((scans for scans in found if scans is not None), None)) is None:
            return False
        if count := new.sizes["scan"]:
            scans, period = along_scans(self._scans, new), Period(**self._sample.period)
            prior, matrices, final = self._fitted
            rows = follow_newest(
                scans, count, prior, matrices, final, period, settings.scans, settings.series
            )
            rows = self._with_temperature(rows)
            self._append(rows)
            self._scans = scans
            self.added = rows if self.added is None else along_scans(self.added, rows)
        return True

    def _with_temperature(self, rows: xr.Dataset) -> xr.Dataset:
        if (path := self._sample.row.log) is None:
            return rows
        reading, asked = self._sample.settings.reading, self._sample.settings.log
        read = partial(read_log, settings=reading, temperature_column=asked.temperature_column)
        log = next(_ends_then_whole(self._folder / path, read))
        # A log without dates is placed by the run's first scan.
        first = self._scans.isel(scan=[0]).assign_coords(scan=[1]).assign(used=("scan", [False]))
        kept = ["used", "time", "time_s"]
        run = along_scans(first[kept], rows[kept])
        temperature = with_conditions(run, log, asked.clock_offset_s)["temperature_c"]
        return rows.assign(temperature_c=temperature.variable[1:])

    def _append(self, rows: xr.Dataset) -> None:
        name = TREND.format(sample=self._sample.row.name)
        cancel_receipt(self._folder, name)  # so that the next run makes it again
        with replacing(self._folder / name) as scratch:
            shutil.copyfile(self._folder / name, scratch)
            with scratch.open("a", encoding="utf-8", newline="") as file:
                file.write(csv_text(trend_rows(rows)).partition("\n")[2])


def _ends_then_whole(path: Path, read: Callable[[Path], xr.Dataset]) -> Iterator[xr.Dataset]:
    """A long file as its first and its last lines, then with more of them, and at last whole."""
    for tail_bytes in TAIL_BYTES:
        if (size := path.stat().st_size) <= HEAD_BYTES + tail_bytes:
            break
        with path.open("rb") as file, tempfile.TemporaryDirectory() as scratch:
            head = file.read(HEAD_BYTES).rpartition(b"\n")[0]
            file.seek(size - tail_bytes)
            piece = Path(scratch, path.name)
            piece.write_bytes(head + b"\n" + file.read().partition(b"\n")[2])
            try:
                ends = read(piece)
            except InputError:
                break  # such as a workbook, which has no lines. A real fault shows below
        yield ends
    yield read(path)
