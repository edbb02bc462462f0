"""Which columns beside a list of sizes are measurements, and the record that each one gives."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from chordwise.core.errors import InputError
from chordwise.readers.settings import ReadingSettings
from chordwise.readers.sizes import facts
from chordwise.readers.sizes.blocks import Block, Series
from chordwise.readers.sizes.evidence import (
    Case,
    cumulative_form,
    decide,
    is_proven,
    is_running_sum,
    mismatch,
)
from chordwise.readers.sizes.instruments import VENDORS
from chordwise.readers.sizes.labels import Meaning, meaning_of, percentile_in
from chordwise.readers.sizes.readings import CUMULATIVE, Reading, classes, curve_of, shortfall
from chordwise.readers.sizes.size_curve import SizeCurve
from chordwise.readers.tables.channels import extended_edges
from chordwise.readers.tables.leftovers import left_out, unused_columns
from chordwise.readers.tables.numbers import is_number, small_number
from chordwise.readers.tables.table import Row
from chordwise.readers.tables.vocabulary import english_words

_STATISTIC = re.compile(r"totals?|sum|std|stdev|sd|rsd")
_SIEVED = re.compile(r"\b(sieves?|aperture|opening|retained)\b")
_PERCENTILE_MISMATCH = {10: 0.06, 50: 0.03, 90: 0.06}


@dataclass(frozen=True)
class Record:
    """One measurement. Repeats share a name. `weighting` is None if the file does not say."""

    name: str
    curve: SizeCurve
    weighting: str | None
    place: str
    doubts: dict[str, str]  # by the words that open the warning


def heading(block: Block) -> str:
    """The words of the columns' labels."""
    labels = [block.axis.label, *(_label(block, series) for series in block.series[:20])]
    return " ".join(filter(None, map(english_words, labels)))


def vendor_of(block: Block) -> str | None:
    text = " ".join([heading(block), *map(english_words, facts.titles(block))])
    return next((name for name, (mark, _) in VENDORS.items() if re.search(mark, text)), None)


def is_sieved(block: Block) -> bool:
    is_titled = re.search("retained|sieve analy", " ".join(map(english_words, facts.titles(block))))
    return bool(block.has_pan or is_titled or _SIEVED.search(heading(block)))


def read_block(
    block: Block, settings: ReadingSettings, is_only: bool
) -> tuple[list[Record], list[str], str]:
    """The records, warnings about what was left out, and how it was read and why."""
    table, vendor, sieved = block.table, vendor_of(block), is_sieved(block)
    meaning, chosen = _measured(block)
    weightings = [meaning.weighting or facts.stated_weighting(block, one) for one in chosen]
    stated = [facts.percentiles(block, one, is_only and len(chosen) == 1) for one in chosen]
    case = Case(block, chosen, meaning, stated, sieved, VENDORS[vendor][1] if vendor else None)
    reading, reasons = decide(case, settings)
    if sieved and reading.form == "in_class" and not (block.has_pan or is_proven(block, chosen[0])):
        _refuse_unnamed_pan(block, chosen[0])
    # Sympatec names its weighting in a subscript, which some code pages lose.
    usual = "volume" if sieved or vendor not in (None, "Sympatec") else None
    records, faults = [], []
    names = facts.names(block, chosen)
    for series, name, weighting, own in zip(chosen, names, weightings, stated, strict=True):
        try:
            curve = curve_of(block, series, reading, sieved)
        except InputError as fault:
            faults.append(fault)
            continue
        by = (found.weighting for found in own if mismatch(curve, found, reading.unit)[0] < 0.03)
        weighting = weighting or next(filter(None, by), usual)
        doubts = dict(_doubts(case, series, reading, curve))
        doubts |= _contradictions(curve, own, weighting, reading)
        records.append(Record(name, curve, weighting, table.place(None, series.column), doubts))
    if not records or any("decimal_mark" in fault.remedy for fault in faults):
        raise faults[0]
    warnings = [f"Record left out: {fault}" for fault in faults[:3]]
    warnings += [f"Records left out: {table.source}: {len(faults) - 3} more."] * (len(faults) > 3)
    used = {series.column for series in chosen}
    unused = [
        one
        for one in block.series
        if one.column not in used and not (vendor and one.label)
        if not any(_are_twins(one, other) for other in chosen[:20])
    ]
    if table.turned_rows:
        rows = [Row(table.turned_rows[one.column], "") for one in unused]
        warnings += left_out(replace(table, turned_rows=()), rows, "is no measurement")
    else:
        warnings += unused_columns(table, [one.label for one in unused])
        warnings += left_out(table, _unsized(block, chosen[0].column), "has no size")
    return records, warnings, "\n- ".join([str(reading), *reasons])


def _unsized(block: Block, column: int) -> list[Row]:
    """The rows that touch the classes and go on with their numbers."""
    axis, rows = block.axis, block.table.rows
    near = rows[axis.header.start + 1 : axis.header.stop][-1:] + rows[axis.rows.stop :][:1]
    near = near if axis.role or is_sieved(block) else []
    return [row for row in near if is_number(row.cells(column + 1)[column])]


def _refuse_unnamed_pan(block: Block, series: Series) -> None:
    """Leaving out a pan would move every percentile."""
    for row in _unsized(block, series.column):
        amount = small_number(row.cells(series.column + 1)[-1]) or 0
        if 0 < amount < 0.9 * np.nansum(series.values) and not percentile_in(row.cells(1)[0]):
            remedy = "Write Pan in place of its size, or remove it"
            raise block.table.error("an amount without a size may be the pan's", remedy, row)


def _label(block: Block, series: Series) -> str:
    """Nothing, if the cell over the numbers is a sample's name or the like."""
    key = english_words(block.axis.label)
    is_name = any(re.fullmatch(pattern, key) for pattern in facts.NAME_KEYS)
    return "" if is_name or (not block.axis.role and len(block.series) > 20) else series.label


def _are_twins(one: Series, other: Series) -> bool:
    return is_running_sum(one.values, other.values) or is_running_sum(other.values, one.values)


def _measured(block: Block) -> tuple[Meaning, list[Series]]:
    """Of the columns that say the same in other ways, those that leave least to be assumed."""
    groups: dict[tuple[Meaning, str | None], list[Series]] = {}
    has_names = bool(facts.own_fact(block, block.series[0], facts.NAME_KEYS))
    for one in block.series:
        name = facts.own_fact(block, one, facts.NAME_KEYS)
        # People work out figures of their own under the instrument's records.
        is_working = has_names and not (name or block.axis.header or is_proven(block, one))
        meaning = meaning_of(_label(block, one))
        names = map(english_words, [name or "", next(iter(one.facts.values()), "")])
        if meaning and not is_working and not any(map(_STATISTIC.fullmatch, names)):
            groups.setdefault((meaning, cumulative_form(one.values)[0]), []).append(one)
    if not groups:
        remedy = "Give a column such as volume_percent beside the sizes"
        raise block.table.error("it has sizes but no shares", remedy)
    # A cumulative share belongs to an edge, so it settles where classes lie if nothing else does.
    is_placed = block.edges is not None or block.role in ("lower_edges", "midpoints")

    def rank(key: tuple[Meaning, str | None]) -> tuple[float, ...]:
        (meaning, form), series = key, groups[key]
        is_shown = any(is_proven(block, one) for one in series) or (form and meaning.is_share)
        is_density = not {"in_class", *CUMULATIVE} & {*meaning.forms} and bool(meaning.forms)
        return (
            not (is_shown or meaning.forms or meaning.weighting),
            meaning.is_summary,
            is_density,
            meaning.weighting not in ("volume", None) and len(series) < 3,
            not is_shown,
            -len(series),
            bool(form) == is_placed,
            form == "oversize",
            meaning.weighting is None,
        )

    meaning, form = min(groups, key=rank)
    chosen = groups[meaning, form]
    # A damaged curve is reported as such, and one that lies in a single class is still a curve.
    others = [o for o in groups.get((meaning, None), []) if form and (o.damage or chosen[1:])]
    chosen += [one for one in others if not any(_are_twins(one, other) for other in chosen)]
    return meaning, sorted(chosen, key=lambda one: one.column)


def _doubts(
    case: Case, series: Series, reading: Reading, curve: SizeCurve
) -> Iterator[tuple[str, str]]:
    block, meaning = case.block, case.meaning
    if not curve.is_complete:
        yield "Distribution incomplete", (
            f"from {curve.edges_um[0]:g} to {curve.edges_um[-1]:g} µm it runs from "
            f"{100 * curve.undersize[0]:.3g} % to {100 * curve.undersize[-1]:.3g} % passing. "
            "Percentiles beyond are not given."
        )  # fmt: skip
    if reading.form == "in_class" and (meaning.is_share or not meaning.forms):
        amounts = classes(block, series, reading)[1]
        if shortfall(amounts) > 0 and (curve.undersize[0] == 0 or block.has_pan):
            yield "Shares scaled", (
                f"they add up to {amounts.sum():.4g} and were scaled to 100 %. If the table is "
                "incomplete, its percentiles are wrong: export all the classes."
            )  # fmt: skip
    near = {"undersize": "lower_edges", "oversize": "upper_edges"}.get(reading.form)
    if block.edges is None and near and block.role in (near, "midpoints") and not block.has_pan:
        end = "the size beside it" if block.role == near else "the far edge of its class"
        yield "Edges assumed", f"each cumulative share was taken to end at {end}."
    if reading.anchor == "midpoints" and block.role != "midpoints":
        yield "Edges assumed", "the sizes were taken as midpoints. See reading.channel_sizes."
    elif reading.anchor == "midpoints" and extended_edges(block.sizes, "midpoints").doubt:
        yield "Edges assumed", "the midpoints are unevenly spaced, so the edges are estimates."
    if not block.unit_um and np.ptp(block.sizes[:-1]) < 150 and block.sizes[0] < 1:
        yield "Unit assumed", f"the sizes were taken as {reading.unit}. See reading.reference_unit."


def _contradictions(
    curve: SizeCurve, stated: list[facts.Stated], weighting: str | None, reading: Reading
) -> dict[str, str]:
    for one in sorted(stated, key=lambda one: one.percent != 50):
        is_converted = (weighting, one.weighting, curve.undersize[-1]) == ("number", "volume", 1)
        own = curve.reweighted(3) if is_converted else curve
        ratio, allowed = mismatch(own, one, reading.unit)
        is_comparable = is_converted or one.weighting in (None, weighting or "volume")
        if is_comparable and ratio > max(allowed, _PERCENTILE_MISMATCH[one.percent]):
            text = (
                f"the classes give a d{one.percent} of {own.sizes_um((one.percent,))[0]:.4g} µm, "
                f"but the file states {one.size:.4g}. Check that the export is whole and unedited."
            )
            return {"Stated size contradicted": text}
    return {}
