"""The scorer: every reading of a table gets points from its labels and from its numbers."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from itertools import product

import numpy as np

from chordwise.core.arrays import Floats
from chordwise.core.errors import InputError
from chordwise.readers.settings import ReadingSettings
from chordwise.readers.sizes.blocks import Block, Series
from chordwise.readers.sizes.facts import Stated
from chordwise.readers.sizes.labels import Meaning
from chordwise.readers.sizes.readings import (
    CUMULATIVE,
    FORMS,
    Reading,
    classes,
    curve_of,
    shortfall,
    whole_of,
)
from chordwise.readers.sizes.size_curve import SizeCurve
from chordwise.readers.tables.channels import UNITS_UM, extended_edges

# A label and the numbers that contradict it are too close for either to win.
CUSTOM, LABEL, PROOF, CERTAIN = 2, 3, 4, 12
_CLEAR_LEAD = 1.5
_SAME_RESULT = 0.02  # readings whose percentiles differ by less are no rivals
_RECORDS_ASKED = 8
_ANCHORS = ("midpoints", "lower_edges", "upper_edges")
_MESH_NUMBERS = {*range(3, 21), *range(25, 85, 5), 100, 120, 140, 150, 170, 200, 230, 270, 325, 400}
_SETTINGS = ("reference_shares", "channel_sizes", "reference_unit")

Clue = tuple[float, str]


@dataclass(frozen=True)
class Case:
    """Columns of one kind, and what the file says about them. `custom` is its vendor's anchor."""

    block: Block
    series: Sequence[Series]
    meaning: Meaning
    stated: Sequence[Sequence[Stated]]
    is_sieved: bool
    custom: str | None


def decide(case: Case, settings: ReadingSettings) -> tuple[Reading, list[str]]:
    """The reading that is clearly best, and the reasons for it."""
    asked = np.unique(np.linspace(0, len(case.series) - 1, _RECORDS_ASKED).astype(int))
    forms = FORMS if settings.reference_shares == "auto" else [settings.reference_shares]
    units, anchors = _units(case, settings), _anchors(case, settings)
    lead = max(sum(points for points, _ in clues) for clues in anchors.values())
    scores, reasons = dict[Reading, float](), dict[Reading, list[str]]()
    for form, anchor, unit in product(forms, anchors, units):
        reading = Reading(form, "" if form in CUMULATIVE else anchor, unit)
        # A cumulative share needs no anchor, and loses nothing by that.
        clues = [*units[unit], *([(lead, "")] if form in CUMULATIVE else anchors[anchor])]
        clues += _label_clues(case, form)
        for index in asked if reading not in scores else ():
            clues += [(points / len(asked), why) for points, why in _clues(case, index, reading)]
        scores.setdefault(reading, sum(points for points, _ in clues))
        reasons.setdefault(reading, [*dict.fromkeys(why for _, why in clues if why)])
    ranked = sorted(scores, key=scores.__getitem__, reverse=True)
    close = [reading for reading in ranked if scores[reading] > scores[ranked[0]] - _CLEAR_LEAD]
    best = _without_rival(case, close) if close[1:] else close[0]
    return best, reasons[best]


def cumulative_form(values: Floats) -> tuple[str | None, bool]:
    """The form of shares that run one way and add up to too much; and whether they reach 100 %."""
    values = values[~np.isnan(values)]
    if len(values) < 2 or not 0 < values.max() <= 101 or np.ptp(values) == 0:
        return None, False
    shares = values / whole_of(values)
    steps, is_whole = np.diff(shares), bool(shares.max() >= 0.99)
    if shares.sum() < (1.05 if is_whole else 1.25):
        return None, False
    form = "undersize" if steps.min() >= -1e-4 else "oversize" if steps.max() <= 1e-4 else None
    return form, is_whole and form is not None


def is_proven(block: Block, series: Series) -> bool:
    """Whether the numbers alone show that they are shares, or a density of shares."""
    forms = ["in_class", *["per_size", "per_log_size"] * (block.edges is not None)]
    amounts = (classes(block, series, Reading(form, "lower_edges", ""))[1] for form in forms)
    return cumulative_form(series.values)[1] or any(shortfall(one) <= 0 for one in amounts)


def is_running_sum(total: Floats, parts: Floats) -> bool:
    """On any scale, from either end, and with or without each row's own part."""
    steps = np.abs(np.diff(np.nan_to_num(total)))
    return any(
        min(steps.sum(), part.sum()) > 0
        and np.abs(steps / steps.sum() - part / part.sum()).max() < 0.011
        for part in np.nan_to_num([parts[1:], parts[:-1]])
    )


def mismatch(curve: SizeCurve, stated: Stated, unit: str) -> tuple[float, float]:
    """The log ratio of the two sizes, and how much of it interpolating in a class can explain."""
    size_um = curve.sizes_um((stated.percent,))[0]
    scales = [stated.unit_um] if stated.unit_um else [UNITS_UM[unit], 1]
    index = np.searchsorted(curve.edges_um, size_um).clip(1, len(curve.edges_um) - 1)
    width = np.log(curve.edges_um[index] / curve.edges_um[index - 1])
    return min(abs(np.log(size_um / (stated.size * scale))) for scale in scales), width / 5


def _label_clues(case: Case, form: str) -> Iterator[Clue]:
    forms, block = case.meaning.forms, case.block
    sizes = block.sizes if block.edges is None else block.edges
    if form in forms:
        yield LABEL, f"the label {case.series[0].label!r} allows it"
    elif form == "in_class" and not forms:
        yield CUSTOM, ""
    if form == "per_log_size" and len(forms) > 2 and _is_even_in_log(sizes):
        yield CUSTOM, "the classes are even in log size"


def _clues(case: Case, index: int, reading: Reading) -> Iterator[Clue]:
    """What one column's numbers say for this reading."""
    block, series = case.block, case.series[index]
    if reading.form in CUMULATIVE:
        form, is_whole = cumulative_form(series.values)
        beside = [one for one in block.series if 0 < abs(one.column - series.column) < 3]
        if form == reading.form and is_whole:
            yield PROOF, "the numbers run one way, up to 100 %"
        elif form == reading.form and any(is_running_sum(series.values, o.values) for o in beside):
            yield PROOF, "the numbers are the running sum of their neighbours"
        elif form == reading.form and (case.meaning.is_share or not case.meaning.forms):
            is_sure = case.meaning.is_share or len(series.values) > 12
            yield PROOF if is_sure else LABEL, "the numbers run one way, and add up to over 100 %"
    else:
        amounts = classes(block, series, reading)[1]
        bases = (1, np.log(10)) if reading.form == "per_log_size" else (1,)
        missed = min(shortfall(amounts * base) for base in bases)
        if reading.form == "in_class" and missed <= 0:
            yield PROOF, "the shares add up to 100 %"
        elif reading.form != "in_class" and missed < 0.015:
            # Of so many products one can come near by chance, so only a close one is proof.
            yield PROOF if missed < -0.004 else LABEL, "times the classes' widths it adds up"
    with suppress(InputError):  # such a reading reproduces nothing
        for stated in (one for one in case.stated[index] if one.percent == 50):
            curve = curve_of(block, series, reading, case.is_sieved)
            ratio, allowed = mismatch(curve, stated, reading.unit)
            if ratio < max(allowed, 0.005):
                yield PROOF, "it reproduces the median that the file states"
                break


def _anchors(case: Case, settings: ReadingSettings) -> dict[str, list[Clue]]:
    block, sizes = case.block, case.block.sizes
    if block.edges is not None:
        return {"": [(0, "both edges of each class are given")]}
    blank = np.asarray(np.isnan([series.values for series in case.series]).all(axis=0))
    if block.has_pan or np.isinf(sizes[-1]):
        return {str(block.role): [(0, "a pan or an open class ends the list")]}
    if blank[0] != blank[-1] and not (blank[1] or blank[-2]):
        return {_ANCHORS[1 + int(blank[0])]: [(0, "there is one size more than there are shares")]}
    clues: dict[str, list[Clue]] = {
        anchor: [] for anchor in _ANCHORS[int(sizes[0] == 0 or block.role == "edges") :]
    }
    is_labelled = block.role in _ANCHORS
    found = [
        (block.role, PROOF, f"the sizes are labelled {block.axis.label!r}"),
        (case.is_sieved and not is_labelled and "lower_edges", PROOF, "it lies on sieves"),
        (sizes[0] == 0 and case.series[0].values[0] > 0 and "lower_edges", CERTAIN, "a size is 0"),
        (case.custom, CUSTOM, "this instrument lists them so"),
        (
            settings.channel_sizes,
            CUSTOM if is_labelled else CERTAIN,
            "reading.channel_sizes is set",
        ),
    ]
    if len(sizes) > 12 and _is_even_in_log(sizes) and not is_labelled:
        for anchor in clues:
            ends = extended_edges(sizes, anchor).um[[0, -1]]
            if all(abs(float(f"{end:.0e}") / end - 1) < 0.002 for end in ends):
                found.append((anchor, CUSTOM, "the classes then run between round sizes"))
    for supported, points, why in found:
        clues.get(str(supported), []).append((points, why))
    return clues


def _units(case: Case, settings: ReadingSettings) -> dict[str, list[Clue]]:
    block = case.block
    sizes = block.sizes[(block.sizes > 0) & np.isfinite(block.sizes)]
    if settings.reference_unit != "auto":
        return {settings.reference_unit: [(0, "reading.reference_unit is set")]}
    if block.unit_um:
        return {unit: [] for unit, scale in UNITS_UM.items() if scale == block.unit_um}
    if case.is_sieved and set(sizes) <= _MESH_NUMBERS:
        remedy = "Give the openings in µm or mm. If these are openings, set reading.reference_unit"
        raise block.table.error("its sieves have no unit, and may be mesh numbers", remedy)
    if sizes[-1] > 150 or (len(sizes) > 25 and sizes[-1] > 20):
        return {"um": [(0, "no unit is given, and such sizes are usual only in µm")]}
    if case.is_sieved and sizes[0] < 5 and sizes[-1] > 0.2:
        return {"mm": [(0, "no unit is given, and no sieves are this fine in µm")]}
    usual: list[Clue] = [(CUSTOM, "no unit is given, so µm is assumed")] if sizes[0] >= 1 else []
    return {"um": usual, "mm": []} | ({"m": []} if sizes[-1] < 0.2 else {})


def _is_even_in_log(sizes: Floats) -> bool:
    return bool(0 < sizes[0] < sizes[-1] < np.inf and np.ptp(np.diff(np.log(sizes))) < 0.05)


def _without_rival(case: Case, close: Sequence[Reading]) -> Reading:
    """The first, if all that are possible give the same result."""
    series = max(case.series[:_RECORDS_ASKED], key=lambda one: is_proven(case.block, one))
    rivals: dict[Reading, SizeCurve] = {}
    faults = []
    for reading in close:
        try:
            curve = curve_of(case.block, series, reading, case.is_sieved)
        except InputError as fault:
            faults.append(fault)
        else:
            if all(_differ(curve, other) for other in rivals.values()):
                rivals[reading] = curve
    # If what the label says is impossible, a wrong number is as likely as a wrong label.
    if faults and not {reading.form for reading in rivals} & {*(case.meaning.forms or FORMS)}:
        raise faults[0]
    if len(rivals) > 1:
        ways = (f"as {way} (median {curve.sizes_um()[1]:.4g} µm)" for way, curve in rivals.items())
        open_settings = (
            f"reading.{name} to {' or '.join(options)}"
            for name, values in zip(_SETTINGS, zip(*rivals, strict=True), strict=True)
            if len(options := [*dict.fromkeys(filter(None, values))]) > 1
        )
        cause = f"it can be read {'; or '.join(ways)}".replace(" (median nan µm)", "")
        raise case.block.table.error(cause, f"Set {', and '.join(open_settings)}")
    return next(iter(rivals))


def _differ(one: SizeCurve, other: SizeCurve) -> bool:
    percents = tuple(np.linspace(100 * one.undersize[0], 100 * one.undersize[-1], 11)[1:-1])
    return not np.allclose(one.sizes_um(percents), other.sizes_um(percents), _SAME_RESULT, 0)
