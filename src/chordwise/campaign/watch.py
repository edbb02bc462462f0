"""Following inputs as the instruments write them.

New scans are added to their trend at once. The whole workflow runs only now and then, when anything
else changes, and once more at the end.
"""

import math
import time
from collections.abc import Callable, Iterator
from dataclasses import asdict
from pathlib import Path
from typing import Any

from chordwise.campaign.config import CONFIG_NAME, read_config
from chordwise.campaign.live import TREND, LiveTrend
from chordwise.campaign.out_of_date import REPORT
from chordwise.campaign.patterns import matching_files
from chordwise.campaign.receipts import receipt_of
from chordwise.campaign.samples import Sample, load_campaign
from chordwise.core.errors import InputError
from chordwise.imaging.frames.files import files_below
from chordwise.reports.live_page import LivePage

LOOK_EVERY_S = 0.25
# Whole runs, and looking through large folders, each take at most this share of the time.
BUSY_SHARE = 0.1
LEAST_REFIT_AFTER_S = 30.0

Stamps = list[tuple[str, int, int, int]]


class Watch:
    """`run_whole` brings all results up to date. Without `live`, every change takes a whole run."""

    def __init__(
        self, folder: Path, run_whole: Callable[[], None], say: Callable[[str], None], live: bool
    ) -> None:
        self._folder, self._run_whole, self._say, self._live = folder, run_whole, say, live
        self._page, self._inputs = LivePage(folder / REPORT), _Inputs(folder)
        self._trends: dict[str, LiveTrend] = {}
        self._refit_after_s, self._refit_at_s = LEAST_REFIT_AFTER_S, -math.inf

    def follow(self) -> None:
        """Until it is interrupted. The results are then made final."""
        try:
            while True:
                self.step()
                time.sleep(LOOK_EVERY_S)
        except KeyboardInterrupt:
            if self._refit_at_s < math.inf or self._inputs.changed(patient=False):
                self._say("Making the results final. Ctrl-C again stops at once.")
                self._run_whole()
        finally:
            self._page.close()

    def step(self) -> None:
        if changed := self._inputs.changed():
            refit_at_s = min(self._refit_at_s, time.monotonic() + self._refit_after_s)
            self._refit_at_s = -math.inf  # unless extending the trends succeeds
            if self._extend(changed):
                self._refit_at_s = refit_at_s
        if time.monotonic() >= self._refit_at_s:
            self._refit()

    def _extend(self, changed: set[Path]) -> bool:
        """Whether the changes were only the growth of live series, and have been dealt with."""
        rows = [self._inputs.samples[name].row for name in self._trends]
        if not changed <= {path for row in rows for path in (row.cld, row.images, row.log)}:
            return False
        grown = [self._trends[row.name] for row in rows if row.cld in changed]
        try:
            if not all(trend.extend() for trend in grown):
                return False
            if grown:
                self._show()
        except (InputError, OSError) as error:
            self._say(f"The new scans need a whole run: {error}")
            return False
        return True

    def _refit(self) -> None:
        self._inputs, self._trends, start_s = _Inputs(self._folder), {}, time.monotonic()
        self._run_whole()
        self._refit_after_s = max(LEAST_REFIT_AFTER_S, (time.monotonic() - start_s) / BUSY_SHARE)
        self._refit_at_s = math.inf
        try:
            for name, sample in self._inputs.samples.items() if self._live else ():
                trend = TREND.format(sample=name)
                # A trend that is out of date has been withdrawn by now.
                is_current = (self._folder / trend).exists() and receipt_of(self._folder, trend)
                if sample.has_trend and is_current:
                    self._trends[name] = LiveTrend(self._folder, sample)
            self._page.adopt()
            self._show()
        except (InputError, OSError) as error:
            self._say(f"No live updates until the next whole run: {error}")
        self._say("Watching for new data. Ctrl-C stops.")

    def _show(self) -> None:
        self._page.show({n: t.plotted() for n, t in self._trends.items() if t.added is not None})


class _Inputs:
    """The files that a campaign names, as they were when last looked at.

    A file caught half written is read as far as it goes, and again once it has changed.
    """

    def __init__(self, folder: Path) -> None:
        self._folder, paths = folder, [Path(CONFIG_NAME)]
        self.samples: dict[str, Sample] = {}
        try:
            paths.append(read_config(folder / CONFIG_NAME).sheet)
            self.samples = dict(load_campaign(folder).samples)
        except InputError:
            pass  # the run says what is wrong, and mending it changes a file listed so far
        for sample in self.samples.values():
            paths += [value for value in vars(sample.row).values() if isinstance(value, Path)]
            paths += map(Path, _texts(asdict(sample.settings)))
        self._next_look_s = dict.fromkeys(paths, 0.0)
        self._seen = {path: self._look(path) for path in self._next_look_s}

    def changed(self, patient: bool = True) -> set[Path]:
        due = [p for p, at_s in self._next_look_s.items() if not patient or time.monotonic() > at_s]
        before, self._seen = self._seen, self._seen | {path: self._look(path) for path in due}
        return {path for path in due if self._seen[path] != before[path]}

    def _look(self, path: Path) -> list[Stamps]:
        start_s = time.monotonic()
        stamps = [_stamps(file) for file in matching_files(self._folder / path)]
        self._next_look_s[path] = start_s + (time.monotonic() - start_s) / BUSY_SHARE
        return stamps


def _texts(settings: dict[str, Any]) -> Iterator[str]:
    """Any text setting may name a file, such as a folder of masks."""
    for section in settings.values():
        yield from (v.replace("\\", "/") for v in section.values() if v and isinstance(v, str))


def _stamps(path: Path) -> Stamps:
    try:
        entries = files_below(path) if path.is_dir() else [path]
        found = ((str(entry), entry.stat()) for entry in entries if entry.is_file())
        return sorted((name, s.st_size, s.st_mtime_ns, s.st_ctime_ns) for name, s in found)
    except (OSError, InputError):
        return []  # not there yet, or in the middle of being replaced
