"""The newest scans of a run that is still going, at a cost that does not grow with the run."""

import numpy as np
import xarray as xr

from chordwise.chords.bayes.scans import fit_each_scan
from chordwise.chords.bayes.settings import SeriesSettings
from chordwise.core.distribution import bin_edges, size_coordinates
from chordwise.core.grids import SIZE_EDGES_UM
from chordwise.process.trends.periods import Period, RunClock, within
from chordwise.process.trends.selection import select_scans
from chordwise.process.trends.series import with_records
from chordwise.process.trends.settings import ScanSettings

PROVISIONAL = "provisional"
# A new scan is judged beside the latest ones, and a few that stand for the run before those.
RECENT_SCANS, EARLIER_SCANS = 400, 200


def as_read(cld: xr.Dataset) -> xr.Dataset:
    """A series as it was before `select_scans`."""
    return cld[["counts"]].assign(counts=cld["recorded_counts"])


def along_scans(*parts: xr.Dataset) -> xr.Dataset:
    return xr.concat(parts, "scan", "minimal", "minimal", "override", join="override")


def scans_after(known: xr.Dataset, piece: xr.Dataset) -> xr.Dataset | None:
    """Those that follow the last known scan in a piece of the export; None if it lacks that one."""
    ours, theirs = bin_edges(known, "chord"), bin_edges(piece, "chord")
    time_s, last = known["time_s"].values, known.isel(scan=-1)
    if len(ours) != len(theirs) or not np.allclose(ours, theirs, 2e-3) or time_s[-1] < time_s.max():
        return None
    clock = "time_s" if np.isnat(last["time"].values) else "time"
    same = piece[clock].values == last[clock].values
    same &= np.isclose(piece["counts"].values, last["counts"].values).all(axis=1)
    if not same.any():
        return None
    place = int(np.flatnonzero(same)[-1])
    new = piece[["counts"]].isel(scan=slice(place + 1, None))
    # One of several exports counts from its own first scan.
    new_s = new["time_s"].values + time_s[-1] - piece["time_s"].values[place]
    if not np.all(np.diff(new_s, prepend=time_s[-1]) >= 0):
        return None
    return new.assign_coords(time_s=new["time_s"].variable.copy(data=new_s))


def follow_newest(
    cld: xr.Dataset,
    count: int,
    prior: xr.Dataset,
    matrices: xr.Dataset,
    final: xr.Dataset,
    period: Period,
    screening: ScanSettings,
    settings: SeriesSettings,
) -> xr.Dataset:
    """The trend's rows for the last `count` scans, from stages that were fitted without them.

    They have no growth rates, and the screening cannot yet know whether a change will pass.
    """
    total, time_s = cld.sizes["scan"], cld["time_s"].values
    recent = max(total - count - RECENT_SCANS, 0)
    clock = RunClock.of(cld.attrs.get("source", "the scans"), cld["time"].values, time_s)
    seen = within(time_s, clock.ranges_s("background", period.background))
    seen[np.linspace(0, recent, EARLIER_SCANS).astype(int)] = seen[recent:] = True
    judged = select_scans(cld.isel(scan=seen), True, period, screening)
    # With the first used scan they span the run, as they must to be placed among its frames.
    fitted = np.arange(seen.sum()) >= seen.sum() - count - settings.average_scans // 2
    fitted[np.argmax(judged["left_out"].values == "")] = True
    scans = judged.isel(scan=fitted)
    trend = with_records(fit_each_scan(scans, prior, matrices, final, settings), scans)
    rows = _on_whole_grid(trend.isel(scan=slice(-count, None)))
    flags = [" | ".join(filter(None, (flag, PROVISIONAL))) for flag in rows["scan_warning"].values]
    rows = rows.assign(scan_warning=("scan", flags))
    return rows.assign_coords(scan=np.arange(total - count, total) + 1)


def _on_whole_grid(rows: xr.Dataset) -> xr.Dataset:
    """A fit covers only the sizes that its chords call for, and rows of several must join."""
    before = int(abs(SIZE_EDGES_UM - bin_edges(rows)[0]).argmin())
    after = len(SIZE_EDGES_UM) - 1 - before - rows.sizes["size"]
    padded = {
        name: values.variable.pad(size=(before, after), constant_values=0)
        for name, values in rows.items()
        if "size" in values.dims
    }
    return rows.drop_dims("size").assign(padded).assign_coords(size_coordinates(SIZE_EDGES_UM))
