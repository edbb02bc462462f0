"""Adding a series' newest scans to its trend, with the response and the shape as last fitted."""

import shutil
import tempfile
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import xarray as xr

from chordwise.campaign.patterns import matching_files
from chordwise.campaign.plan import result, stage
from chordwise.campaign.receipts import cancel_receipt
from chordwise.campaign.samples import Sample
from chordwise.campaign.store import open_stage
from chordwise.core.atomic import replacing
from chordwise.core.errors import InputError
from chordwise.process.trends.conditions import with_conditions
from chordwise.process.trends.growth import SIDES, growth_rates
from chordwise.process.trends.newest import along_scans, as_read, follow_newest, scans_after
from chordwise.process.trends.periods import Period
from chordwise.process.trends.series import shared_scans
from chordwise.readers.chords.cld import read_cld
from chordwise.readers.logs.process_log import read_log
from chordwise.reports.other_measures import shape_cases
from chordwise.reports.plot_data import trend_data
from chordwise.reports.tables import csv_text, trend_rows

TREND = "results/{sample}/trend.csv"
MEANS = [f"mean_{side}_{what}" for side in SIDES for what in ("um", "error")]
HEAD_BYTES, TAIL_BYTES = 1 << 15, (1 << 15, 1 << 20)


class LiveTrend:
    """A series whose stored stages are current. `added` holds the rows since then."""

    def __init__(self, folder: Path, sample: Sample) -> None:
        self._folder, self._sample = folder, sample
        names = (stage("cld"), stage("bayes_prior"), stage("bayes_matrix"), result("bayes"))
        cld, *self._fitted = (open_stage(folder / n.format(sample=sample.row.name)) for n in names)
        self._scans = as_read(cld)
        whole = open_stage(folder / TREND.format(sample=sample.row.name).replace(".csv", ".nc"))
        self._means = whole[MEANS]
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
            means = along_scans(self._means, rows[MEANS])
            rows = self._with_temperature(rows.assign(self._growth(means, count)))
            cases = shape_cases(means, np.isfinite(means["mean_length_um"].values), prior, final)
            rows["shape_case"] = "scan", cases[-count:]
            self._append(rows)
            self._scans, self._means = scans, means
            self.added = rows if self.added is None else along_scans(self.added, rows)
        return True

    def plotted(self) -> dict[str, Any]:
        return {} if self.added is None else trend_data(self.added, prior=self._fitted[0])

    def _growth(self, means: xr.Dataset, count: int) -> dict[str, xr.Variable]:
        """The rates of the last `count` scans, as far as the run has shown them."""
        settings = self._sample.settings.series
        sharing = shared_scans(self._fitted[0], settings)
        rates = xr.Dataset(growth_rates(means, settings.growth_window_scans, sharing))
        return {str(name): rate.variable[-count:] for name, rate in rates.items()}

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
