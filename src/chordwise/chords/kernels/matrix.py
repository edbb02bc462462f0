"""Expected chords per channel from one particle in each size bin, for each case of a prior."""

import numpy as np
import xarray as xr

from chordwise.chords.kernels.hit_weighted import RELATIVE_CHORDS, hits_longer
from chordwise.core.arrays import Floats, labelled
from chordwise.core.caveats import warnings_of, with_warnings
from chordwise.core.distribution import bin_edges, size_coordinates
from chordwise.core.grids import RATIOS, slope_in_log_ratio
from chordwise.geometry.solids import Solid

POINTS_PER_BIN = 6
# The chords that geometry gives are counted in these bins. The probe's response takes them on to
# an instrument's channels.
TRUE_CHORD_EDGES_UM = np.logspace(-0.7, 4.1, 289)
RARE_RATIO = 1e-7  # left out, as each ratio's chords take a while to work out


def integrate_over_bins(hits: Floats, chord_edges_um: Floats, size_edges_um: Floats) -> Floats:
    """(channel, size) in um, from `hits` (size, relative chord) on particles of unit length.

    One length for each bin would give spheres a sawtooth CLD, so each bin is averaged over.
    """
    ways = (np.arange(POINTS_PER_BIN) + 0.5) / POINTS_PER_BIN
    length_um = size_edges_um[:-1, None] ** (1 - ways) * size_edges_um[1:, None] ** ways
    relative = (chord_edges_um[:, None, None] / length_um).clip(*RELATIVE_CHORDS[[0, -1]])
    place = np.log(relative / RELATIVE_CHORDS[0]) / np.log(RELATIVE_CHORDS[1] / RELATIVE_CHORDS[0])
    cell = place.astype(int).clip(max=len(RELATIVE_CHORDS) - 2)
    size = np.arange(len(length_um))[:, None]
    longer = hits[size, cell] + (place - cell) * (hits[size, cell + 1] - hits[size, cell])
    return -np.diff((longer * length_um).mean(axis=-1), axis=0)


def chord_matrices(cld: xr.Dataset, prior: xr.Dataset) -> xr.Dataset:
    """The chords that one particle of each length gives.

    Parameters
    ----------
    cld : xarray.Dataset
        Only its channels are used.
    prior : xarray.Dataset
        The shapes at each length, from `shape_prior`.

    Returns
    -------
    xarray.Dataset
        `chords(case, true_chord, size)` in um, before the probe's response, and their slope in
        ln(aspect ratio).

    Notes
    -----
    A particle is hit in proportion to its height across the scan, which is why the entries are
    lengths.
    """
    solid = Solid.from_attributes(prior.attrs)
    probability = prior["aspect_probability"].values
    needed = np.convolve(probability.max(axis=(0, 1)) > RARE_RATIO, np.ones(3), "same") > 0
    table = np.zeros((len(RATIOS), len(RELATIVE_CHORDS)))
    table[needed] = [hits_longer(solid, ratio) for ratio in RATIOS[needed]]
    chords, slope = (
        np.array(
            [
                integrate_over_bins(p @ t, TRUE_CHORD_EDGES_UM, bin_edges(prior))
                for p in probability
            ],
            np.float32,
        )
        for t in (table, slope_in_log_ratio(table))
    )
    dims = ("case", "true_chord", "size")
    variables = {
        "chords": labelled(dims, chords.clip(0), "um", "chords from one particle"),
        "slope": labelled(dims, slope, "um", "their slope in ln(aspect ratio)"),
    }
    coordinates = {name: cld[name] for name in ("chord_um", "chord_low_um", "chord_high_um")}
    matrices = xr.Dataset(
        variables,
        coordinates
        | size_coordinates(TRUE_CHORD_EDGES_UM, "true_chord")
        | {"size_um": prior["size_um"]},
        solid.attributes(),
    )
    return with_warnings(matrices, warnings_of(prior))
