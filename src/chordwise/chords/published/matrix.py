"""The transformation matrix of each candidate at its best window (Eqs. 8-11 and 15)."""

import numpy as np
import xarray as xr

from chordwise.chords.kernels.li_wilkinson import chord_probabilities, transformation_matrix
from chordwise.chords.published.prior import Candidate
from chordwise.core.arrays import labelled
from chordwise.core.caveats import warnings_of, with_warnings
from chordwise.core.distribution import bin_edges, midpoints


def build_matrices(prior: xr.Dataset, windows: xr.Dataset) -> xr.Dataset:
    chord_edges_um = bin_edges(windows, "chord")
    layers = []
    for index, limits_um in enumerate(zip(windows["l_min_um"], windows["l_max_um"], strict=True)):
        candidate = Candidate(prior, index)
        edges_um = np.geomspace(float(limits_um[0]), float(limits_um[1]), candidate.size_bins + 1)
        length_um, ratios = midpoints(edges_um), candidate.aspect_ratios(edges_um)
        probabilities = chord_probabilities(chord_edges_um, length_um, ratios)
        matrix = transformation_matrix(probabilities, length_um)
        variables = {
            "size_low_um": labelled("size", edges_um[:-1], "um", "lower edge of the bin"),
            "size_high_um": labelled("size", edges_um[1:], "um", "upper edge of the bin"),
            "subgroup_aspect_ratio": labelled(("size", "subgroup"), ratios, "1", "width / length"),
            "probability": labelled(
                ("channel", "size", "subgroup"), probabilities, "1", "share of a particle's chords"
            ),
            "matrix": labelled(("channel", "size"), matrix, "um", "mean probability x length"),
        }
        layers.append(xr.Dataset(variables))
    matrices = (
        xr.concat(layers, "candidate")
        .assign(candidate_aspect_ratio=prior["candidate_aspect_ratio"], counts=windows["counts"])
        .assign_attrs(method=prior.attrs["method"])
    )
    return with_warnings(matrices, warnings_of(windows))
