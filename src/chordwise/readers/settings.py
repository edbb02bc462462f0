"""The `reading:` section. Each setting settles something that a file can leave open."""

# ruff: noqa: RUF009 (it does not see that these aliases are immutable)

from dataclasses import dataclass
from typing import Literal

from chordwise.core.setting import Section, setting

DecimalMark = Literal["auto", "point", "comma"]
DateOrder = Literal["auto", "day_first", "month_first"]
Weighting = Literal["auto", "none", "length", "square", "cube"]
ReferenceWeighting = Literal["auto", "volume", "number"]
ReferenceShares = Literal["auto", "in_class", "undersize", "oversize", "per_size", "per_log_size"]
ReferenceUnit = Literal["auto", "um", "mm", "nm", "m"]
ChannelSizes = Literal["auto", "midpoints", "lower_edges", "upper_edges"]


@dataclass(frozen=True)
class ReadingSettings(Section):
    """What a file can leave open. An error says when one of these is needed."""

    decimal_mark: DecimalMark = setting(
        "auto",
        "auto, point or comma: whether 1,234 means 1234 (point) or 1.234 (comma)",
    )
    date_order: DateOrder = setting(
        "auto", "auto, day_first or month_first: whether 3/2/2026 is 3 February or 2 March"
    )
    chord_weighting: Weighting = setting(
        "auto", "auto (by the file's label), none, length, square or cube: how a CLD was exported"
    )
    channel_sizes: ChannelSizes = setting(
        "auto", "auto, midpoints, lower_edges or upper_edges: for tables with one size per channel"
    )
    reference_weighting: ReferenceWeighting = setting(
        "auto", "auto (by the file's label), volume or number: what a reference's shares are of"
    )
    reference_shares: ReferenceShares = setting(
        "auto",
        "auto, in_class, undersize, oversize, per_size or per_log_size: a reference's numbers",
    )
    reference_unit: ReferenceUnit = setting(
        "auto", "auto, um, mm, nm or m: the unit of a reference's sizes"
    )


DEFAULT = ReadingSettings()
