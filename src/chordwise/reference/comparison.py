"""Each method's result against the reference."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import xarray as xr

from chordwise.core.arrays import Floats, labelled
from chordwise.core.caveats import warnings_of, with_warnings
from chordwise.core.distribution import PERCENTS
from chordwise.readers.chords.statistics import square_weighted_mean_um
from chordwise.readers.sizes.psd import curves_of
from chordwise.readers.sizes.size_curve import NEGLIGIBLE_SHARE, SizeCurve
from chordwise.reference.basis import on_basis
from chordwise.reference.repeats import mean_curve, variation_percent
from chordwise.reference.settings import ReferenceSettings

QUANTITIES = (*(f"d{percent}" for percent in PERCENTS), "distance")
_ALL_PERCENTS = tuple(np.arange(0.5, 100).tolist())
_BINS_PER_DECADE = 20
_ELONGATED_BELOW = 0.7
NO_VALIDATION = (
    "Calibrated on the reference: the results were fitted to it, so this comparison validates "
    "nothing. Give another sample of the material a reference of its own."
)
_BOTH = ("method", "quantity")


def compare(
    results: Sequence[xr.Dataset],
    records: xr.Dataset,
    settings: ReferenceSettings,
    scans: xr.Dataset | None = None,
    calibrated_on: bool = False,
) -> xr.Dataset:
    """Each result against a size distribution that was measured offline.

    Parameters
    ----------
    results : sequence of xarray.Dataset
        One for each method.
    records : xarray.Dataset
        The reference's repeats.
    settings : ReferenceSettings
        Its measure of size, and the tolerance.
    scans : xarray.Dataset, optional
        A CLD whose scans are repeats.
    calibrated_on : bool
        Whether the probe was calibrated on this reference. Nothing then passes or fails.

    Returns
    -------
    xarray.Dataset
        Percentiles in um on the reference's measure, and how far they differ.
    """
    repeats, weighting = curves_of(records), str(records["weighting"].values[0])
    basis = records.attrs["size_basis"] if settings.size_basis == "auto" else settings.size_basis
    reference = mean_curve(repeats)
    curves, conversions = zip(*(on_basis(r, basis, weighting) for r in results), strict=True)
    reference_um = np.append(reference.sizes_um(), np.nan)
    result_um = np.array([np.append(curve.sizes_um(), np.nan) for curve in curves])
    difference = 100 * (result_um / reference_um - 1)
    difference[:, -1] = [distance_percent(curve, reference) for curve in curves]
    tails = settings.d10_d90_tolerance_percent
    tolerance = [tails, settings.d50_tolerance_percent, tails, settings.distance_tolerance_percent]
    variation = np.append(variation_percent(np.array([r.sizes_um() for r in repeats])), np.nan)
    edges_um = _common_edges_um([reference, *curves])
    comparison = xr.Dataset(
        {
            "result_um": labelled(_BOTH, result_um, "um", "the method's percentile"),
            "reference_um": labelled("quantity", reference_um, "um", "the reference's percentile"),
            "difference_percent": labelled(_BOTH, difference, "%", "from the reference"),
            "tolerance_percent": labelled("quantity", tolerance, "%", "largest one accepted"),
            "reference_cv_percent": labelled("quantity", variation, "%", "between its repeats"),
            "chord_cv_percent": labelled(
                (), _chord_variation(scans), "%", "of the square-weighted mean, between scans"
            ),
            "conversion": labelled("method", list(conversions), "1", "to the reference's basis"),
            "result_undersize": labelled(
                ("method", "edge"), [c.undersize_at(edges_um) for c in curves], "1", "share below"
            ),
            "reference_undersize": labelled(
                "edge", _where_known(reference, edges_um), "1", "share below"
            ),
            "record_name": records["record_name"],
        },
        {
            "method": [result.attrs["method"] for result in results],
            "quantity": list(QUANTITIES),
            "edge_um": labelled("edge", edges_um, "um", "size on the reference's basis"),
        },
        {"size_basis": basis, "weighting": weighting}
        | {name: records.attrs[name] for name in ("source", "format")},
    )
    if calibrated_on:
        comparison["tolerance_percent"].values[:] = np.nan
        comparison = with_warnings(comparison, [NO_VALIDATION])
    comparison["record"].attrs.update(units="1", long_name="position in the reference file")
    return with_warnings(comparison, [*warnings_of(records), *_caveats(comparison, results[0])])


def distance_percent(curve: SizeCurve, reference: SizeCurve) -> float:
    """The mean ratio of sizes at equal percentiles, whichever is larger, less one.

    This is the Wasserstein distance over log size, on the percentiles that the reference covers.
    """
    gaps = np.abs(np.log(curve.sizes_um(_ALL_PERCENTS) / reference.sizes_um(_ALL_PERCENTS)))
    known = gaps[np.isfinite(gaps)]
    return 100 * float(np.expm1(known.mean())) if known.size else np.nan


def verdicts(comparison: xr.Dataset) -> list[list[bool | None]]:
    """Whether each (method, quantity) is within its tolerance; None where it is not known."""
    margins = (comparison["tolerance_percent"] - abs(comparison["difference_percent"])).transpose(
        *_BOTH
    )
    return [[None if np.isnan(m) else bool(m >= 0) for m in row] for row in margins.values]


def comparison_rows(comparison: xr.Dataset) -> list[dict[str, Any]]:
    figures = ("result_um", "reference_um", "difference_percent", "tolerance_percent")
    return [
        {
            "method": str(one["method"].values),
            "quantity": str(one["quantity"].values),
            **{name: comparison.attrs[name] for name in ("size_basis", "weighting")},
            **{name: float(one[name]) for name in figures},
            "passed": None if passed is None else str(passed).lower(),
            "reference_repeats": comparison.sizes["record"],
            **{name: float(one[name]) for name in ("reference_cv_percent", "chord_cv_percent")},
            "conversion": str(one["conversion"].values),
            "warnings": " | ".join(warnings_of(comparison)),
        }
        for method, row in enumerate(verdicts(comparison))
        for quantity, passed in enumerate(row)
        for one in [comparison.isel(method=method, quantity=quantity)]
    ]


def _common_edges_um(curves: Sequence[SizeCurve]) -> Floats:
    decades = np.log10(np.concatenate([curve.edges_um for curve in curves]))
    low, high = (
        np.floor(decades.min() * _BINS_PER_DECADE),
        np.ceil(decades.max() * _BINS_PER_DECADE),
    )
    return 10 ** (np.arange(low, high + 1) / _BINS_PER_DECADE)


def _where_known(curve: SizeCurve, sizes_um: Floats) -> Floats:
    below = (sizes_um < curve.edges_um[0]) & (curve.undersize[0] > NEGLIGIBLE_SHARE)
    above = (sizes_um > curve.edges_um[-1]) & (curve.undersize[-1] < 1 - NEGLIGIBLE_SHARE)
    return np.where(below | above, np.nan, curve.undersize_at(sizes_um))


def _chord_variation(scans: xr.Dataset | None) -> float:
    means_um = np.array([]) if scans is None else square_weighted_mean_um(scans)
    return float(variation_percent(means_um[np.isfinite(means_um)]))


def _caveats(comparison: xr.Dataset, recommended: xr.Dataset) -> list[str]:
    caveats, ratio = [], float(recommended["aspect_ratio"])
    if comparison.attrs["size_basis"] == "sphere_diameter" and ratio < _ELONGATED_BELOW:
        caveats.append(
            f"These particles are elongated (aspect ratio {ratio:.2f}). Laser diffraction of such "
            "particles does not give exactly a volume-equivalent diameter: it sees both width and "
            "length, and reads broader. A difference need not be a fault of either measurement."
        )
    if (comparison["reference_cv_percent"] > comparison["tolerance_percent"]).any():
        caveats.append(
            "The reference's repeats scatter by more than the tolerance. Check that they are all "
            "of one material, or pick one with reference.record_number."
        )
    return caveats
