"""Plain warnings about a bayes result. Each starts with a few words that can stand alone."""

from collections.abc import Iterator

import numpy as np
import xarray as xr

from chordwise.chords.bayes.imaged_lengths import ImagedLengths
from chordwise.chords.bayes.solution import Solution
from chordwise.chords.measured import poor_fit_warning
from chordwise.core.arrays import Bools, Floats
from chordwise.core.distribution import bin_edges, normalised
from chordwise.fitting.spline_fit import AT_THE_END, END_BINS

FEWEST_CHORDS = 1000
POOR_FIT_BEYOND_NOISE = 0.05
MOST_UNSEEN = 0.4  # share of the volume
DISAGREEMENT = 1.3  # ratio of sizes
DRIFT, DRIFT_ERRORS, DRIFT_PARTS = 0.05, 5.0, 4


def fits_poorly(shares: Floats, fitted: Floats, chords: Floats | float, tries: int = 1) -> Bools:
    """Whether neighbouring channels (last axis) share a large misfit, which noise cannot cause.

    Among more `tries`, as in a long run, chance alone gives larger ones.
    """
    residual = shares - fitted
    shared = (residual[..., 1:] * residual[..., :-1]).sum(axis=-1)
    by_chance = np.sqrt(9 + 2 * np.log(tries)) * np.linalg.norm(fitted, axis=-1) / chords
    return shared > np.maximum(POOR_FIT_BEYOND_NOISE**2 * (shares**2).sum(axis=-1), by_chance)


def fit_warnings(result: xr.Dataset) -> Iterator[str]:
    measured, fitted = result["measured_counts"].values, result["fitted_counts"].values
    chords = float(result["effective_chords"])
    if fits_poorly(measured / measured.sum(), fitted / measured.sum(), chords):
        yield poor_fit_warning(float(result["fit_error"]))
    elif chords < FEWEST_CHORDS:
        yield (
            f"Few chords: the counts scatter like those of about {chords:.0f} chords, so the sizes "
            "are uncertain. Measure for longer."
        )


def reaches_the_top(
    size_um: Floats, volume: Floats, chord_edges_um: Floats, counts: Floats
) -> Bools:
    """For one scan, or for several along the first axis."""
    beyond = volume[..., size_um > chord_edges_um[-1]].sum(axis=-1)
    last_channel = normalised(counts * chord_edges_um[1:] ** 2)[..., -1]
    return np.max([beyond, volume[..., -END_BINS:].sum(axis=-1), last_channel], axis=0) > AT_THE_END


def range_warnings(result: xr.Dataset) -> Iterator[str]:
    size_um, edges_um = result["size_um"].values, bin_edges(result, "chord")
    top_um = edges_um[-1]
    if reaches_the_top(
        size_um, result["volume_fraction"].values, edges_um, result["measured_counts"].values
    ):
        yield (
            f"Mass at the top of the range: channels end at {top_um:g} um, and the "
            "largest particles reach or pass that. dv50 and dv90 rest on extrapolation."
        )
    smallest_um = float(result["smallest_size_um"])
    if result["number_fraction"].values[size_um > smallest_um][:END_BINS].sum() > AT_THE_END:
        yield (
            f"Fines at the bottom of the range: those shorter than {smallest_um:.2g} um are too "
            "thin for the probe and are not counted, so the figures by number leave them out."
        )


def unseen_warnings(solution: Solution) -> Iterator[str]:
    frames, size_um = solution.observation.frames, solution.observation.model.size_um
    if frames is None:
        return
    longest_um = size_um[frames.shares > 0.01 * frames.shares.max() / frames.objects][-1]
    if (unseen := normalised(solution.volume)[size_um > longest_um].sum()) > MOST_UNSEEN:
        yield (
            f"The frames miss the large particles: {unseen:.0%} of the volume is in particles "
            f"longer than {longest_um:.0f} um, where none was measured, so their shape is a guess. "
            "Add frames, or use a wider field of view."
        )


def disagreement_warning(frames: ImagedLengths, solution: Solution) -> str:
    in_frames = np.exp(frames.shares @ frames.log_size)
    by_chords = np.exp(
        np.average(frames.log_size, weights=solution.counted_number * frames.visible + 1e-300)
    )
    return (
        "Frames and chords disagree about size: the frames show lengths around "
        f"{in_frames:.0f} um, where the chords say {by_chords:.0f} um, and no likely probe "
        "explains both. The frames gave only the shape. "
        "Check pixel_size_um, and that both probes saw the same slurry."
    )


def drift_warnings(counts: Floats, chord_um: Floats, chords: float) -> Iterator[str]:
    """Compare the length-weighted mean chord between the parts of a steady sample's scans."""
    parts = np.array(
        [part.sum(axis=0) for part in np.array_split(counts, min(DRIFT_PARTS, len(counts)))]
    )
    advice = "The result is their average; to follow the change, set mode to series."
    if not parts.any(axis=1).all():
        yield f"This steady sample drifts: some of its scans are empty. {advice}"
        return
    means_um = parts @ chord_um**2 / (parts @ chord_um)
    pull = chord_um * (chord_um - means_um[:, None]) / (parts @ chord_um)[:, None]
    errors_um = np.sqrt((pull**2 * parts).sum(axis=1) * counts.sum() / chords)
    if np.ptp(means_um) > max(DRIFT * means_um.mean(), DRIFT_ERRORS * errors_um.max()):
        yield (
            f"This steady sample drifts: its length-weighted mean chord ranges from "
            f"{means_um.min():.3g} to {means_um.max():.3g} um over the scans. {advice}"
        )
