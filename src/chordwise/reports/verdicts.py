"""Whether a result can be trusted: reliable, check, or do not use."""

import math
from collections.abc import Iterator

import xarray as xr

from chordwise.chords.response_priors import OPTICAL
from chordwise.core.caveats import warnings_of
from chordwise.core.methods import PUBLISHED
from chordwise.reports.numbers import three_figures
from chordwise.reports.warning_codes import (
    CHECK,
    DO_NOT_USE,
    ROUTINE,
    Finding,
    classify,
    gravest_first,
)

RELIABLE = "reliable"
LARGEST_RELIABLE_ERROR = 0.15  # of dv50, wherever in its interval the truth lies
WIDEST_USABLE_FACTOR = 3.0  # from one end of that interval to the other
# The interval from frames alone covers only chance. They also lose large and faint particles.
BIAS_OF_FRAMES_ALONE = 0.07
# Below this, a refractive index that is a little off can fit as well and move dv50 by a fifth.
INDEX_MATTERS_BELOW_UM = 10.0
PROVISOS = ("rests-on-pixel-size", "fines-in-doubt")  # routine, but said with the verdict
VERDICT_COLUMNS = ("verdict", "verdict_reason", "verdict_advice", "warning_codes")


def verdict_cells(findings: list[Finding]) -> dict[str, str]:
    """The gravest finding decides. A routine one leaves the result reliable."""
    codes = " ".join(dict.fromkeys(finding.code for finding in gravest_first(findings)))
    main = gravest_first(findings)[0] if findings else None
    if main and main.severity != ROUTINE:
        cells = main.severity, main.reason, main.advice
    elif provisos := [f for code in PROVISOS for f in findings if f.code == code]:
        cells = RELIABLE, provisos[0].reason, " ".join(dict.fromkeys(f.advice for f in provisos))
    else:
        cells = RELIABLE, f"The interval of dv50 is within {100 * LARGEST_RELIABLE_ERROR:g} %.", ""
    return dict(zip(VERDICT_COLUMNS, (*cells, codes), strict=True))


def findings_of(result: xr.Dataset, comparison: xr.Dataset | None = None) -> list[Finding]:
    """From its warnings, its interval, and any comparison with a reference."""
    findings = gravest_first([classify(message) for message in warnings_of(result)])
    if comparison is not None and (missed := reference_misses(comparison, result.attrs["method"])):
        advice = "Check that both are of the same material, and see the report's comparison."
        reason = f"Differs from the reference: {missed}."
        findings.append(Finding("reference-differs", CHECK, reason, advice))
    findings += _of_unchecked_inputs(result)
    return findings + _of_the_interval(result, findings)


def reference_misses(comparison: xr.Dataset, method: str) -> str:
    """The quantities that are beyond their tolerance, in words."""
    one = comparison.sel({"method": method})
    columns = (one[name].values for name in ("quantity", "difference_percent", "tolerance_percent"))
    return ", ".join(
        f"{quantity} {difference:+.0f} %"
        for quantity, difference, tolerance in zip(*columns, strict=True)
        if abs(difference) > tolerance
    )


def _of_unchecked_inputs(result: xr.Dataset) -> Iterator[Finding]:
    """What the user gave, where the sizes follow it and no data could show that it is wrong."""
    method, shapes = result.attrs["method"], result.attrs.get("shape_source")
    if method == "diffraction" and result["dv50_um"] < INDEX_MATTERS_BELOW_UM:
        reason = f"Sizes below {INDEX_MATTERS_BELOW_UM:g} um rest on the refractive index."
        yield Finding("rests-on-index", CHECK, reason, "Confirm diffraction.particle_index.")
    if method == "bayes" and shapes == "measured" and result.get("response_kind") == OPTICAL:
        reason = "The sizes follow the camera's scale, which these chords cannot confirm."
        yield Finding("rests-on-pixel-size", ROUTINE, reason, "Be sure of pixel_size_um.")


def _of_the_interval(result: xr.Dataset, others: list[Finding]) -> list[Finding]:
    size, low, high = (float(result.get(f"dv50_{x}um", math.nan)) for x in ("", "low_", "high_"))
    if result.attrs["method"] in PUBLISHED or not (size > 0 and high >= low > 0):
        reason = "The method gives no interval."
        return [Finding("no-interval", CHECK, reason, "Compare it with another method.")]
    if frames_alone := result.attrs["method"] == "images":
        high *= 1 + BIAS_OF_FRAMES_ALONE
        low /= 1 + BIAS_OF_FRAMES_ALONE
    if max(size / low - 1, 1 - size / high) <= LARGEST_RELIABLE_ERROR:
        return []
    reason = f"dv50 may be anywhere from {three_figures(low)} to {three_figures(high)} um."
    reason = "Frames alone can be biased: " * frames_alone + reason
    advice = "Use the interval, not the single figure. More frames or scans may narrow it."
    if high / low <= WIDEST_USABLE_FACTOR:
        return [Finding("wide-interval", CHECK, reason, advice)]
    causes = (other.advice for other in others if other.severity != ROUTINE)
    return [Finding("very-wide-interval", DO_NOT_USE, reason, next(causes, advice))]
