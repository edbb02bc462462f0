"""Expected chords per channel from one particle in each size bin, for each case of a prior."""

import numpy as np
import xarray as xr

from chordwise.chords.kernels.hit_weighted import RELATIVE_CHORDS, after_splitting, hits_longer
from chordwise.core.arrays import Floats, labelled
from chordwise.core.caveats import warnings_of, with_warnings
from chordwise.core.distribution import bin_edges
from chordwise.core.grids import RATIOS, slope_in_log_ratio
from chordwise.geometry.solids import Solid

POINTS_PER_BIN = 6
LOSS_STEEPNESS = 3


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


def noticed_share(chord_um: Floats, half_seen_um: float) -> Floats:
    """The share of chords that the probe registers. It misses half of those at `half_seen_um`."""
    return 1 / (1 + (half_seen_um / chord_um) ** LOSS_STEEPNESS)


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
        (case, channel, size) in um, for whole and for split chords, with their slopes in ln(aspect
        ratio).

    Notes
    -----
    A particle is hit in proportion to its height across the scan, which is why the entries are
    lengths.
    """
    solid = Solid.from_attributes(prior.attrs)
    chord_edges_um, size_edges_um = bin_edges(cld, "chord"), bin_edges(prior)
    whole = np.array([hits_longer(solid, ratio) for ratio in RATIOS])
    probability = prior["aspect_probability"].values
    dims = ("case", "channel", "size")
    variables = {}
    for name, table in (("whole", whole), ("split", after_splitting(whole))):
        plain, response = (
            np.array(
                [integrate_over_bins(p @ t, chord_edges_um, size_edges_um) for p in probability]
            )
            for t in (table, slope_in_log_ratio(table))
        )
        variables[name] = labelled(dims, plain.clip(0), "um", f"{name} chords from one particle")
        variables[f"{name}_response"] = labelled(dims, response, "um", "its slope in ln(ratio)")
    coordinates = {name: cld[name] for name in ("chord_um", "chord_low_um", "chord_high_um")}
    matrices = xr.Dataset(
        variables, coordinates | {"size_um": prior["size_um"]}, solid.attributes()
    )
    return with_warnings(matrices, warnings_of(prior))
