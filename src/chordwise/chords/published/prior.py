"""Aspect-ratio priors of Methods 1 and 2 (Agimelen et al. 2016, section 6).

Both offer "candidates" to the later stages: Method 1 one for each aspect ratio that it tries, and
Method 2 a single one. A candidate gives the aspect ratios of the subgroups of any size bins.
"""

from itertools import pairwise

import numpy as np
import xarray as xr

from chordwise.core.arrays import Floats, labelled
from chordwise.core.caveats import warnings_of, with_warnings
from chordwise.shape.settings import Method1Settings, Method2Settings

THINNEST = 0.02
BLIND_SEARCH = (0.1, 1.0)


def method1_prior(
    shapes: xr.Dataset | None, aspect_ratio: float | None, settings: Method1Settings
) -> xr.Dataset:
    """Eq. 12 from measured objects; else the given ratio; else the whole range, with a warning."""
    if shapes is not None:
        mean = float(shapes["mean_descriptor_aspect_ratio"])
        reach = settings.standard_deviations * float(shapes["descriptor_aspect_ratio"].std())
        low, high = np.clip([mean - reach, mean + reach], THINNEST, 1.0)
        messages = warnings_of(shapes)
    elif aspect_ratio is not None:
        low = high = aspect_ratio
        messages = [
            f"The shape was assumed (aspect ratio {aspect_ratio:g}), not measured. A good fit "
            "does not confirm it, and the sizes depend on it."
        ]
    else:
        low, high = BLIND_SEARCH
        messages = [
            "No frames and no aspect ratio were given, so the shape was searched for in the "
            "chords and then assumed. Very different shapes fit equally well: these lengths can "
            "be wrong several times over. Add frames, or give aspect_ratio."
        ]
    ratios = np.unique(np.linspace(low, high, settings.aspect_ratios))
    prior = xr.Dataset(
        {"candidate_aspect_ratio": labelled("candidate", ratios, "1", "aspect ratio tried")},
        attrs={"method": "method1", "size_bins": settings.size_bins},
    )
    return with_warnings(prior, messages)


def method2_prior(shapes: xr.Dataset, settings: Method2Settings) -> xr.Dataset:
    """The scatter of aspect ratio against length, from which any size bin takes its range."""
    ordered = shapes[["descriptor_length_um", "descriptor_aspect_ratio"]].sortby(
        "descriptor_length_um"
    )
    ratios = ordered["descriptor_aspect_ratio"].values.clip(THINNEST, 1.0)
    mean = np.clip(float(shapes["mean_descriptor_aspect_ratio"]), THINNEST, 1.0)
    prior = xr.Dataset(
        {
            "object_length_um": labelled(
                "object", ordered["descriptor_length_um"].values, "um", "length, ascending"
            ),
            "object_aspect_ratio": labelled("object", ratios, "1", "width / length"),
            "candidate_aspect_ratio": labelled("candidate", [mean], "1", "mean aspect ratio"),
        },
        attrs={
            "method": "method2",
            "size_bins": settings.size_bins,
            "subgroups": settings.subgroups,
        },
    )
    return with_warnings(prior, warnings_of(shapes))


class Candidate:
    """One of a prior's candidates, unpacked for the many calls of the window search."""

    def __init__(self, prior: xr.Dataset, index: int) -> None:
        self.size_bins = int(prior.attrs["size_bins"])
        self.mean = float(prior["candidate_aspect_ratio"][index])
        self._subgroups = int(prior.attrs.get("subgroups", 1))
        self._ranged = prior.attrs["method"] == "method2"
        if self._ranged:
            self._length_um = prior["object_length_um"].values
            self._ratio = prior["object_aspect_ratio"].values

    def aspect_ratios(self, size_edges_um: Floats) -> Floats:
        """Aspect ratios as (size, subgroup)."""
        if not self._ranged:
            return np.full((len(size_edges_um) - 1, 1), self.mean)
        return np.array([self._of_bin(*ends) for ends in pairwise(size_edges_um)])

    def _of_bin(self, low_um: float, high_um: float) -> Floats:
        """The five rules of supplement section 5, applied to one bin."""
        shortest_um, longest_um = self._length_um[[0, -1]]
        count, half = self._subgroups, self._subgroups // 2
        if high_um < shortest_um:
            return np.full(count, self._ratio.max())
        if low_um > longest_um:
            return np.full(count, self.mean)
        imaged = self._range_within(low_um, high_um)
        if low_um < shortest_um:
            return np.append(np.full(half, self._ratio.max()), np.linspace(*imaged, count - half))
        if high_um > longest_um:
            return np.append(np.linspace(*imaged, half), np.full(count - half, self.mean))
        return np.linspace(*imaged, count)

    def _range_within(self, low_um: float, high_um: float) -> tuple[float, float]:
        first = self._length_um.searchsorted(low_um, side="left")
        end = self._length_um.searchsorted(high_um, side="right")
        if first == end:
            # The paper has no rule for a gap between imaged sizes: take the nearest object.
            below_um, above_um = self._length_um[[first - 1, first]]
            first -= int(low_um / below_um < above_um / high_um)
            end = first + 1
        inside = self._ratio[first:end]
        return inside.min(), inside.max()
