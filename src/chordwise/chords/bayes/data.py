"""A sample's chords and frames, as the observations that are fitted."""

from dataclasses import dataclass

import numpy as np
import xarray as xr

from chordwise.chords.bayes import diagnostics
from chordwise.chords.bayes.imaged_lengths import ImagedLengths
from chordwise.chords.bayes.model import ChordModel
from chordwise.chords.bayes.observation import Observation
from chordwise.chords.bayes.timeline import case_at, case_positions, nearest_case
from chordwise.chords.measured import headline_scans, last_scan, representative_cld
from chordwise.chords.stuck import without_stuck
from chordwise.core.arrays import Floats
from chordwise.core.caveats import warnings_of
from chordwise.core.distribution import bin_edges, normalised

# A run's response is learned at this many more moments, each from this share of its scans.
OTHER_MOMENTS, SHARE_OF_RUN = 4, 0.04


@dataclass(frozen=True)
class SampleData:
    observations: list[Observation]  # the one that the result is for comes first
    measured: xr.Dataset  # its chords
    scans: Floats  # (scan, channel)
    position: float | None  # its place among the prior's cases, if it has one
    series: bool
    warnings: list[str]

    def drift_warnings(self, chords: float) -> list[str]:
        chord_um = self.measured["chord_um"].values
        return [] if self.series else list(diagnostics.drift_warnings(self.scans, chord_um, chords))


def sample_data(
    cld: xr.Dataset, prior: xr.Dataset, matrices: xr.Dataset, series: bool, longest_um: float = 0
) -> SampleData:
    """The mean of repeats; or a series' last steady stretch, and other moments of it."""
    unstuck = without_stuck(cld["counts"].values, bin_edges(cld, "chord"), repeats=not series)
    scans = unstuck.counts
    measured = representative_cld(cld.assign(counts=cld["counts"].copy(data=scans)), series)
    messages = [*unstuck.warnings(), *warnings_of(measured, matrices)]
    model = ChordModel(prior, matrices, scans.sum(axis=0), longest_um)
    shares = normalised(measured["counts"].values).round(12)  # so that no scaling leaves a trace
    if not series:
        frames = ImagedLengths.of(model.prior.isel(case=0))
        only = Observation(model, model.cases[0], shares, frames, fit_shape=frames is not None)
        return SampleData([only], measured, scans, 0.0, series, messages)

    positions, about_clocks = case_positions(cld, prior)
    timed = positions is not None and "case_time" in prior

    def at(scan: int, counts: Floats, first: int) -> Observation:
        position = None if positions is None else positions[scan]
        nearest = nearest_case(model, position)
        # Lengths change through a run, so only those imaged at about the same time are data.
        beside = (
            timed and positions is not None and abs(nearest - positions[[first, scan]]).max() <= 0.5
        )
        frames = ImagedLengths.of(model.prior.isel(case=nearest)) if beside else None
        return Observation(
            model.for_scan(counts),
            case_at(model, position),
            normalised(counts),
            frames,
            fit_shape=bool(frames),
        )

    last, active = last_scan(cld), np.flatnonzero(scans.any(axis=1))
    observations = [at(last, shares, headline_scans(cld)[0])]
    if timed and positions is not None:
        # Neighbouring cases share half of their objects.
        cases = np.arange(
            nearest_case(model, positions[last]) - 2 * bool(observations[0].frames), -1, -2
        )
        cases = cases[
            np.unique(
                np.linspace(0, len(cases) - 1, min(OTHER_MOMENTS, len(cases))).round().astype(int)
            )
        ]
        places = [abs(positions[active] - case).argmin() for case in cases]
    else:
        places = list(
            scans[active].sum(axis=1).cumsum().searchsorted(scans.sum() * np.array([0.05, 0.4]))
        )
    for place in dict.fromkeys(places):
        reach = min(int(SHARE_OF_RUN * len(active) / 2), place, len(active) - 1 - place)
        counts = scans[active[place - reach : place + reach + 1]].sum(axis=0)
        if not np.allclose(normalised(counts), shares):
            observations.append(at(active[place], counts, active[place]))
    position = None if positions is None else float(positions[last])
    return SampleData(observations, measured, scans, position, series, [*messages, *about_clocks])
