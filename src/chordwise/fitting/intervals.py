"""95 % intervals from draws. Along axis 0, the estimate comes first and the draws follow."""

import numpy as np
import xarray as xr

from chordwise.core.arrays import Floats, Variable, labelled
from chordwise.core.distribution import PERCENTILE_NAMES

INTERVAL_PERCENTS = (2.5, 97.5)


def limit_name(name: str, end: str) -> str:
    """The name of an interval's end: dv50_um and "low" give dv50_low_um."""
    return f"{name.removesuffix('_um')}_{end}{'_um' * name.endswith('_um')}"


def envelope(alternatives: list[Floats]) -> tuple[Floats, Floats, Floats]:
    """The first alternative's estimate, and the limits that cover the intervals of them all."""
    limits = []
    for values in alternatives:
        ordered = np.sort(values[1:], axis=0)
        places = np.rint(np.multiply(INTERVAL_PERCENTS, len(ordered) / 100) - 0.5).astype(int)
        limits += [values[0], *ordered[places]]
    return alternatives[0][0], np.min(limits, axis=0), np.max(limits, axis=0)


def with_interval(
    name: str,
    alternatives: list[Floats],
    units: str,
    meaning: str,
    dims: str | tuple[str, ...] = (),
) -> dict[str, Variable]:
    """A quantity and its limits, as labelled variables."""
    value, low, high = envelope(alternatives)
    return {
        name: labelled(dims, value, units, meaning),
        limit_name(name, "low"): labelled(dims, low, units, f"lower 95 % limit of {name}"),
        limit_name(name, "high"): labelled(dims, high, units, f"upper 95 % limit of {name}"),
    }


def stretched(result: xr.Dataset, prefix: str, factors: Floats) -> xr.Dataset:
    """With the percentiles' limits times `factors`, which is (by number or volume, low or high)."""
    limits = {
        limit_name(prefix + name, end): factors["nv".index(name[1]), side]
        for name in PERCENTILE_NAMES
        for side, end in enumerate(("low", "high"))
    }
    return result.assign({n: result[n].copy(data=result[n].values * f) for n, f in limits.items()})
