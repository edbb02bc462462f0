"""The edges of size channels, from a table's edges, midpoints or ranges."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Literal, NamedTuple

import numpy as np

from chordwise.core.arrays import Floats
from chordwise.readers.settings import ChannelSizes
from chordwise.readers.tables import limits
from chordwise.readers.tables.numbers import LARGEST, NumberReader, small_number
from chordwise.readers.tables.table import Row, Table, folded, quoted
from chordwise.readers.tables.vocabulary import english, english_words

Role = Literal["lower_edges", "upper_edges", "midpoints", "edges", "sizes"]

MIN_CHANNELS = 3
_GRID_SHOWS_IN = 12
SIZE_RANGE_UM = (1e-3, 1e5)
UNITS_UM = {"um": 1.0, "mm": 1e3, "cm": 1e4, "nm": 1e-3, "m": 1e6}
_ROLE_WORDS: dict[Role, str] = {
    "lower_edges": "low|lower|lo|min|minimum|from|start|left",
    "upper_edges": "high|upper|hi|max|maximum|to|end|right",
    "midpoints": "mid|midpoints?|middle|cent(?:er|re)s?",
    "edges": "edges?|bd|bounds?|boundary|boundaries|limits?",
    "sizes": "chords?|lengths?|sizes?|[cmnu]m",
}
_FILLER = re.compile(r"\b(ch|channels?|bins?|class|range|points?|of|in|x|l|m|fbrm|cld)\b|#")
_NUMBER = r"\d[\d.,]*(?:e[-+]?\d+)?"
_UNIT = r"(?: ?[(\[]?(?:um|microns?)[)\]]?)?"
_SIZE_CELL = re.compile(rf"({_NUMBER}){_UNIT}(?: ?(?:-|–|to) ?({_NUMBER}){_UNIT})?")


def size_role(label: str) -> Role | None:
    """What a label says its sizes are. Every word must be about size: `max counts` is not."""
    rest, roles = _FILLER.sub("", english_words(label)), []
    for role, pattern in _ROLE_WORDS.items():
        rest, found = re.subn(rf"\b({pattern})\b", "", rest)
        if found:
            roles.append(role)
    return roles[0] if roles and not rest.strip() else None


def unit_in(label: str) -> float | None:
    """The micrometres in the unit that a label names."""
    found = re.search(r"(?:^|[ (\[/])([cmnu]?m)[)\]]?(?: |$)", english(label))
    return UNITS_UM[found[1]] if found else None


def size_texts(cell: str) -> tuple[str, ...]:
    """The number in `12.5` or `12.5 µm`, the two in `10-20`, and none in anything else."""
    if small_number(cell) is not None:
        return (cell,)
    found = _SIZE_CELL.fullmatch(folded(cell))
    texts = tuple(filter(None, found.groups())) if found else ()
    return texts if all(small_number(text) is not None for text in texts) else ()


def read_sizes(
    numbers: NumberReader, role: Role, label: str, cells: Sequence[tuple[str, Row, int]]
) -> dict[Role, Floats]:
    """Sizes in µm from cells and their places. Ranges such as `10-20` give two sets of edges."""
    width = len(size_texts(cells[0][0]))
    values = []
    for cell, row, column in cells:
        texts = size_texts(cell)
        if not texts or len(texts) != width:
            cause = f"{quoted(cell)} is not a channel size" if cell else "a channel size is missing"
            raise numbers.table.error(cause, "Correct it, or export the file again", row, column)
        values.append([numbers.number(text, row, column) for text in texts])
    sizes_um = np.array(values).T.clip(-LARGEST, LARGEST) * (unit_in(label) or 1)
    return (
        {"lower_edges": sizes_um[0], "upper_edges": sizes_um[1]}
        if width == 2
        else {role: sizes_um[0]}
    )


def is_log_grid(cells: Sequence[str]) -> bool:
    """Whether the first cells grow by one factor, as channel sizes do and scan times do not."""
    values = np.array([small_number(cell) or 0 for cell in cells[:_GRID_SHOWS_IN]])
    if len(values) < MIN_CHANNELS + 1 or values.min() <= 0 or np.diff(np.log(values)).min() <= 0:
        return False
    return _unevenness(np.log(values)) < min(0.25, _unevenness(values))


@dataclass(frozen=True)
class Channels:
    edges_um: Floats
    descending_in_file: bool = False
    warnings: tuple[str, ...] = ()


class _Edges(NamedTuple):
    um: Floats
    doubt: str | None = None


def build_channels(
    table: Table, sizes_um: Mapping[Role, Floats], count: int, setting: ChannelSizes
) -> Channels:
    """Ascending, contiguous edges for `count` channels, from the sizes in the file's order."""
    limits.check_limit(table.source, count, limits.MAX_CHANNELS, "channels")
    if count < MIN_CHANNELS:
        cause = f"it has {count} size channels, too few for a distribution"
        raise table.error(cause, "Export all the channels")
    descending = any(values[0] > values[-1] for values in sizes_um.values())
    ascending = {role: values[::-1] if descending else values for role, values in sizes_um.items()}
    for values in ascending.values():
        _check_sizes(table, values, count)
    edges = _edges(table, ascending, count, setting)
    _check_sizes(table, edges.um, count)
    if "midpoints" in ascending and len(ascending) > 1:
        _check_inside(table, ascending["midpoints"], edges.um)
    return Channels(edges.um, descending, (table.warning(edges.doubt),) if edges.doubt else ())


def _check_sizes(table: Table, values_um: Floats, count: int) -> None:
    remedy = "Check the channel sizes and their unit, or export the file again"
    if len(values_um) not in (count, count + 1):
        raise table.error(f"it has {len(values_um)} sizes for {count} channels", remedy)
    if (wrong := np.flatnonzero(values_um[1:] <= values_um[:-1])).size:
        before, after = values_um[wrong[0] : wrong[0] + 2]
        raise table.error(f"the sizes {before:g} and {after:g} are out of order", remedy)
    smallest, largest = SIZE_RANGE_UM
    if values_um[0] < 0 or values_um[1] < smallest or not 1 < values_um[-1] <= largest:
        cause = f"channels from {values_um[0]:g} to {values_um[-1]:g} µm are not plausible"
        raise table.error(cause, remedy)


def _check_inside(table: Table, centres_um: Floats, edges_um: Floats) -> None:
    inside = len(centres_um) == len(edges_um) - 1 and np.all(
        (edges_um[:-1] <= centres_um) & (centres_um <= edges_um[1:])
    )
    if not inside:
        raise table.error("the midpoints do not lie between the edges", "Export the file again")


def _edges(
    table: Table, sizes_um: Mapping[Role, Floats], count: int, setting: ChannelSizes
) -> _Edges:
    longer = [role for role, values in sizes_um.items() if len(values) > count]
    if len(longer) > 1 or "midpoints" in longer:
        cause = f"it has the sizes of {count + 1} channels but counts for {count}"
        raise table.error(cause, "Fill in the missing counts, or export the file again")
    if longer:
        values = sizes_um[longer[0]]
        doubt = "it has one size more than it has counts, so the sizes were taken as edges."
        return _Edges(values, doubt if longer == ["sizes"] and not _spans_decades(values) else None)
    if "lower_edges" in sizes_um and "upper_edges" in sizes_um:
        return _Edges(joined_edges(table, sizes_um["lower_edges"], sizes_um["upper_edges"]))
    role = next(role for role in _ROLE_WORDS if role in sizes_um)
    values = sizes_um[role]
    if role in ("edges", "sizes"):
        return (
            _unlabelled(table, values, role)
            if setting == "auto"
            else extended_edges(values, setting)
        )
    return extended_edges(values, role)


def joined_edges(table: Table, low_um: Floats, high_um: Floats) -> Floats:
    # Two printings of one edge can differ by rounding.
    gaps = np.abs(low_um[1:] - high_um[:-1]) > 0.1 * np.diff(low_um)
    if gaps.any():
        index = gaps.argmax()
        raise table.error(
            f"a channel ends at {high_um[index]:g} µm but the next starts at {low_um[index + 1]:g}",
            "List every channel, also those without counts",
        )
    return np.append(low_um, high_um[-1])


def extended_edges(values_um: Floats, role: str) -> _Edges:
    """Edges from one size a channel, on the scale (log or linear) on which they are most even."""
    logarithmic = values_um[0] > 0 and _unevenness(np.log(values_um)) < _unevenness(values_um)
    scaled = np.log(values_um) if logarithmic else values_um
    padded = np.concatenate([[2 * scaled[0] - scaled[1]], scaled, [2 * scaled[-1] - scaled[-2]]])
    if role == "midpoints":
        edges = (padded[:-1] + padded[1:]) / 2
    else:
        edges = padded[1:] if role == "lower_edges" else padded[:-1]
    doubt = "the channels are unevenly spaced, so the edges that the file omits are estimates."
    return _Edges(
        np.exp(edges) if logarithmic else edges.clip(min=0),
        doubt if _unevenness(scaled) > 0.25 else None,
    )


def _unevenness(values: Floats) -> float:
    steps = np.diff(values)
    return float(np.abs(steps / steps.mean() - 1).max())


def _unlabelled(table: Table, values_um: Floats, role: Role) -> _Edges:
    """Instruments' grids run between powers of ten, which can show what the sizes are."""
    remedy = "Set reading.channel_sizes to midpoints, lower_edges or upper_edges"
    if np.array_equal(values_um - values_um[0], np.arange(len(values_um))) and values_um[0] in (
        0,
        1,
    ):
        cause = "the channels are numbered one by one, and these may not be their sizes in µm"
        raise table.error(cause, f"Export the sizes too. If they are sizes: {remedy}")
    for reading in ("midpoints", "lower_edges", "upper_edges"):
        edges = extended_edges(values_um, reading)
        if not edges.doubt and _spans_decades(edges.um):
            return edges
    if role == "edges" and values_um[0] > 0:
        raise table.error("each channel has one edge, and it can be the lower or the upper", remedy)
    reading = "midpoints" if values_um[0] > 0 else "lower_edges"
    edges = extended_edges(values_um, reading)
    doubt = f"the sizes were taken as the channels' {reading.replace('_', ' ')}. If they are not: "
    return _Edges(edges.um, f"{doubt}{remedy}. {(edges.doubt or '').capitalize()}".strip())


def _spans_decades(edges_um: Floats) -> bool:
    if edges_um[0] <= 0:
        return False
    ends = np.log10(edges_um[[0, -1]])
    return bool(np.abs(ends - ends.round()).max() < 0.15 * np.log10(edges_um[-1] / edges_um[-2]))
