"""Finding a particle that is stuck on the window: it gives the same chord at every pass.

No slurry can do that. Even identical beads give a shoulder of shorter chords below their peak, and
identical rods one of longer chords above theirs. So a stuck particle is a peak with the same level
of counts on both sides.
"""

from dataclasses import dataclass

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from chordwise.core.arrays import Floats, Ints

# Widths in ln(chord). Finer channels are grouped, and coarser ones cannot show so narrow a peak.
NARROWEST_GROUP, WIDEST_GROUP = 0.04, 0.16
SHORTEST_UM = 10.0  # below this the probe's own clock makes peaks
SIGNIFICANT, LEAST_RISE, OVER_SHOULDER = 4.5, 0.2, 8.0
BEAD_SHOULDER = 0.25  # of the rise: identical beads have more than this
PEAK, FLANK = 2, 4  # in groups
SCANS_AT_ONCE = 2000


@dataclass(frozen=True)
class Unstuck:
    counts: Floats  # (scan, channel), with each such peak levelled to the counts around it
    chord_um: Floats  # (scan,): of the largest such peak, or NaN

    def warnings(self) -> list[str]:
        found_um = self.chord_um[np.isfinite(self.chord_um)]
        if not len(found_um):
            return []
        scans = f" in {len(found_um):,} of {len(self.chord_um):,} scans" * (len(self.chord_um) > 1)
        return [
            f"A particle is stuck on the window: chords of about {np.median(found_um):.0f} um make "
            f"a peak{scans} that is too narrow for any slurry. It was left out. Clean the window."
        ]


def without_stuck(counts: Floats, edges_um: Floats, repeats: bool = False) -> Unstuck:
    """If the scans are `repeats`, their sum is searched too, which shows a fainter peak."""
    counts, chord_um = np.array(counts, float), np.full(len(counts), np.nan)
    for first in range(0, len(counts), SCANS_AT_ONCE):
        part = slice(first, first + SCANS_AT_ONCE)
        chord_um[part] = _level_peaks(counts[part], edges_um)
    if repeats and len(counts) > 1:
        total = counts.sum(axis=0, keepdims=True)
        before = total.copy()
        chord_um = np.where(np.isnan(chord_um), _level_peaks(total, edges_um), chord_um)
        counts *= np.divide(total, before, out=np.ones(total.shape), where=before > 0)
    return Unstuck(counts, chord_um)


def _level_peaks(counts: Floats, edges_um: Floats) -> Floats:
    """Changes `counts`, and returns the chord of each scan's largest peak."""
    bounds, chord_um = _group_bounds(edges_um), np.full(len(counts), np.nan)
    if len(bounds) <= PEAK + 2 * FLANK + 1:
        return chord_um
    widths = np.diff(np.log(edges_um[bounds].clip(1e-3)))
    allowed = (edges_um[bounds[:-PEAK]] >= SHORTEST_UM) & (widths[: 1 - PEAK] <= WIDEST_GROUP)
    allowed[:FLANK] = allowed[-1] = False  # the last channel may hold all longer chords
    scans = np.flatnonzero(counts.any(axis=1))
    while len(scans):
        density = np.add.reduceat(counts[scans], bounds[:-1], axis=1) / widths
        significance, level = _peaks(density)
        best = (significance * allowed).argmax(axis=1)
        found = np.flatnonzero((significance * allowed).max(axis=1) > SIGNIFICANT)
        for scan, row, group in zip(scans[found], found, best[found], strict=True):
            # A wide or strong peak spills into the groups beside it.
            for near in range(group - 1, min(group + PEAK + 1, len(widths))):
                inside = group <= near < group + PEAK
                if density[row, near] > level[row, group] * (1 if inside else 2):
                    counts[scan, bounds[near] : bounds[near + 1]] *= (
                        level[row, group] / density[row, near]
                    )
            if np.isnan(chord_um[scan]):
                top = group + density[row, group : group + PEAK].argmax()
                chord_um[scan] = np.sqrt(edges_um[bounds[top]] * edges_um[bounds[top + 1]])
        scans = scans[found]
    return chord_um


def _group_bounds(edges_um: Floats) -> Ints:
    bounds = [0]
    for index in range(1, len(edges_um)):
        if edges_um[index] >= edges_um[bounds[-1]] * np.exp(NARROWEST_GROUP):
            bounds.append(index)
    return np.array([*bounds[:-1], len(edges_um) - 1])


def _peaks(density: Floats) -> tuple[Floats, Floats]:
    """For each pair of groups: how clearly it is such a peak, and the level that is under it."""
    padded = np.pad(density, ((0, 0), (FLANK, FLANK)), "edge")
    windows = sliding_window_view(padded, PEAK + 2 * FLANK, axis=1)
    peak = windows[..., FLANK:-FLANK].mean(axis=-1)
    # Each flank gives the level under the peak by its own straight line.
    places = np.arange(FLANK) - FLANK - (PEAK - 1) / 2
    line = np.linalg.pinv(np.vander(places, 2))[1]
    flanks = windows[..., :FLANK], windows[..., : -FLANK - 1 : -1]
    left, right = ((flank @ line).clip(0) for flank in flanks)
    beside = (flanks[0][..., -2:].mean(axis=-1) + flanks[1][..., -2:].mean(axis=-1)) / 2
    per_count = _variance_per_count(density)[:, None]
    rise = peak - np.maximum(beside, (left + right) / 2)
    error = np.sqrt(per_count * (peak / PEAK + beside * (line @ line) / 2)) + 1e-300
    # A peak can spill into the nearest group of a flank and hide a shoulder, so that is left out.
    outer = np.linalg.pinv(np.vander(places[:-1], 2))[1]
    uneven = abs((flanks[0] - flanks[1])[..., :-1] @ outer)
    shoulder = uneven - 2.5 * np.sqrt(per_count * beside * 2 * (outer @ outer))
    level = np.minimum(beside, (left + right) / 2 + beside / 2)
    lone = (rise > LEAST_RISE * beside) & (
        peak - np.maximum(left, right) > OVER_SHOULDER * shoulder
    )
    lone &= abs(left - right) < BEAD_SHOULDER * rise
    return np.where(lone, rise / error, 0), level


def _variance_per_count(density: Floats) -> Floats:
    """Exports are scaled and averaged, so the noise comes from the scatter between channels."""
    stencil = np.array([1, -4, 6, -4, 1])
    windows = sliding_window_view(density, len(stencil), axis=1)
    occupied = windows.min(axis=-1) > 0
    ratios = (windows @ stencil) ** 2 / (windows @ stencil**2 + 1e-300)
    ordered = np.sort(np.where(occupied, ratios, np.inf), axis=1)
    median = ordered[np.arange(len(ordered)), occupied.sum(axis=1) // 2]
    # With no stretch to judge by, the smallest count is taken for a single chord.
    smallest = np.where(density > 0, density, np.inf).min(axis=1)
    return np.where(occupied.sum(axis=1) >= 10, median / 0.455, smallest)
