"""Size distributions with the classes down the side: most instruments, sieves and plain tables."""

import re
from dataclasses import dataclass, replace
from itertools import pairwise, takewhile
from math import nan

import numpy as np

from chordwise.core.arrays import Floats
from chordwise.readers.settings import ReadingSettings
from chordwise.readers.sizes import labels as labelled_as
from chordwise.readers.sizes import layout as psd_layout
from chordwise.readers.sizes.labels import Form
from chordwise.readers.sizes.layout import PsdLayout, Record, weighting_in
from chordwise.readers.sizes.side_by_side import tables_across
from chordwise.readers.sizes.size_curve import SizeCurve
from chordwise.readers.tables import limits
from chordwise.readers.tables.channels import (
    MIN_CHANNELS,
    Role,
    build_channels,
    read_sizes,
    size_texts,
)
from chordwise.readers.tables.columns import Columns, joined_labels
from chordwise.readers.tables.leftovers import SUMMARY, left_out, unused_columns
from chordwise.readers.tables.metadata import Metadata
from chordwise.readers.tables.table import Row, Table, words

_SIZE_COLUMNS_WITHIN = 20
# The words of each header, and what a lone size is to the share of a class beside it.
_VENDORS: dict[str, tuple[str, Role]] = {
    "Mastersizer result": (r"\bsizeclasses\b", "lower_edges"),
    "Mastersizer graph": (r"\bsize classes\b", "sizes"),
    "Beckman Coulter LS": (r"\bchannel diameter\b", "sizes"),
    "Sympatec": (r"\bx(o| 0) um\b", "sizes"),
    "Microtrac": (r"% chan\b", "upper_edges"),
    "Horiba": (r"\bq % undersize\b|^diameter um q %$", "upper_edges"),
}
# The last three head the data of a Mastersizer graph, where each name ends in its date and time.
_NAME_ROWS = ("sample name", "sample id", "frequency compatible", "frequency", "undersize")
_NAME_STAMP = re.compile(r"-\d{1,4}[-./]\d\d?[-./]\d{1,4} \d\d?:\d\d.*")
_CUMULATIVE_FORMS = ("undersize", "oversize")


def read_psd_columns(table: Table, settings: ReadingSettings) -> PsdLayout | None:
    """A file with several such tables under the same header gives the records of them all."""
    header = find_header(table)
    if header is None:
        return None
    names = header.cells()
    starts = [i for i, row in enumerate(table.rows) if row.cells() == names]
    parts, first = [], 0
    for start, stop in pairwise([*starts, len(table.rows)]):
        block = replace(table, rows=table.rows[first:stop])
        columns = _class_rows(block, table.rows[start], settings, last=stop == len(table.rows))
        across = tables_across(columns, _keys(columns.labels))
        parts += [_read_block(part, settings, alone=len(across) == 1) for part in across]
        first += block.rows.index(columns.rows[-1]) + 1
    return replace(
        parts[0],
        records=[record for part in parts for record in part.records],
        warnings=[warning for part in parts for warning in part.warnings],
    )


def find_header(table: Table) -> Row | None:
    """The header over the longest list of sizes. Reports have short ones too, such as peaks."""
    best, best_score = None, (MIN_CHANNELS, 0)
    for row in table.head:
        if not any(cell[:1].isalpha() for cell in row.cells(_SIZE_COLUMNS_WITHIN)):
            continue
        labels, last = joined_labels(table, row)
        roles = _size_columns(labels[:_SIZE_COLUMNS_WITHIN])
        if not roles or not any(row.cells(column + 1)[column] for column in roles):
            continue
        if not any(label and labelled_as.form_of(label) for label in labels):
            continue
        below = (other for other in table.head if other.number > last.number)
        # Any number will do, so that a damaged size gets its own message and hides nothing.
        body = takewhile(
            lambda other: any(map(size_texts, other.cells(_SIZE_COLUMNS_WITHIN))), below
        )
        length = sum(_has_size(other, min(roles)) for other in body)
        # A title that is taken for the top of a header spoils the label beneath it.
        if (length, len(roles)) > best_score:
            best, best_score = row, (length, len(roles))
    return best


def _size_columns(labels: list[str]) -> dict[int, Role]:
    """The first column of each role."""
    roles: dict[int, Role] = {}
    for column, label in enumerate(labels):
        if label and (role := labelled_as.class_role(label)) and role not in roles.values():
            roles[column] = role
    # Beside edges, a bare size is the classes' centre or their width.
    return {column: role for column, role in roles.items() if role != "sizes"} or roles


def _keys(labels: list[str]) -> list[int]:
    """The first column of sizes, and any others of the same name."""
    roles = _size_columns(labels)
    # Midpoints can be listed twice in one table: the arithmetic ones and the geometric ones.
    key = min(roles, key=lambda column: (roles[column] == "midpoints", column), default=0)
    return [column for column, label in enumerate(labels) if label == labels[key]]


def _has_size(row: Row, key: int) -> bool:
    cell = row.cells(key + 1)[key]
    return bool(size_texts(cell)) or words(cell) == "pan"


def _class_rows(block: Table, header: Row, settings: ReadingSettings, last: bool) -> Columns:
    keys = _keys(joined_labels(block, header)[0])
    sized = (any(_has_size(row, key) for key in keys) for row in block.rows)
    end = max((i + 1 for i, has_size in enumerate(sized) if has_size), default=0)
    end = max(end, block.rows.index(header) + 1)
    limits.check_limit(block.source, end - block.rows.index(header), limits.MAX_CHANNELS, "classes")
    cut = block.ends_mid_line and end == len(block.rows) and last
    table = replace(block, rows=block.rows[:end], ends_mid_line=cut)
    columns = Columns.below(table, header, keys[0], settings)
    # What follows any other block is the next one's description.
    footer = left_out(block, block.rows[end:] if last else [], "is not a size class")
    return replace(columns, warnings=[*columns.warnings, *footer])


@dataclass(frozen=True)
class _Sizes:
    """The size columns of a table, in the file's order."""

    um: dict[Role, Floats]
    label: str

    @classmethod
    def of(cls, columns: Columns, roles: dict[int, Role]) -> "_Sizes":
        found: dict[Role, Floats] = {}
        for column, role in roles.items():
            texts = ["0" if words(cell) == "pan" else cell for cell in columns.cells(column)]
            cells = [(text, row, column) for text, row in zip(texts, columns.rows, strict=True)]
            if count := columns.filled(column):
                label = columns.labels[column]
                found |= read_sizes(columns.numbers, role, label, cells[:count])
        return cls(found, columns.labels[min(roles)])


def _read_block(columns: Columns, settings: ReadingSettings, alone: bool) -> PsdLayout:
    table, labels = columns.table, columns.labels
    heading = words(" ".join(labels))
    vendor = next((name for name, (mark, _) in _VENDORS.items() if re.search(mark, heading)), None)
    roles = _size_columns(labels)
    if not roles:
        raise table.error("the header is incomplete", "Export the file again", columns.header)
    if vendor == "Sympatec":  # its midpoints are those of the class in the next row
        roles = {column: role for column, role in roles.items() if role != "midpoints"} or roles
    sizes, metadata = _Sizes.of(columns, roles), Metadata.above(table, columns.header)
    form, chosen = _amount_columns(columns, sizes)
    if vendor and form == "per_class" and sizes.um.keys() == {"sizes"}:
        sizes = replace(sizes, um={_VENDORS[vendor][1]: sizes.um["sizes"]})
    # Sympatec names its weighting in a subscript, which some code pages lose.
    by_mass = (
        vendor not in (None, "Sympatec") or form == "retained" or labelled_as.is_sieve(sizes.label)
    )
    stated = _stated_weighting(columns, metadata) or ("volume" if by_mass else None)
    alone = alone and len(chosen) == 1
    d50_um = metadata.number("dx 50", "d 0 5", "d 50", "dv 50") if alone else None
    records, warnings = [], list(columns.warnings)
    for column in chosen:
        curve, doubts = _curve(columns, column, form, sizes, settings)
        name = _record_name(metadata, labels[column], None if alone else column)
        weighting = weighting_in(labels[column]) or stated
        records.append(Record(name, curve, weighting, columns.header, d50_um or nan))
        warnings += doubts
    if not vendor:
        unused = [label for i, label in enumerate(labels) if i not in {*roles, *chosen} and label]
        warnings += unused_columns(table, unused)
    basis = "width" if form == "retained" else labelled_as.size_basis_of(sizes.label)
    return PsdLayout(vendor or "plain table with classes in rows", records, warnings, basis)


def _stated_weighting(columns: Columns, metadata: Metadata) -> str | None:
    """For a column that names none: `Cumulative %` beside `Number %` is by number too."""
    beside = {weighting_in(one) for one in columns.labels if labelled_as.form_of(one)} - {None}
    return (
        weighting_in(metadata.text("result units", "distribution", "distribution base"))
        or (beside.pop() if len(beside) == 1 else None)
        or psd_layout.weighting_in_titles(columns.table, columns.header)
    )


def _record_name(metadata: Metadata, label: str, column: int | None) -> str:
    """`column` is given for one of several records. Equal names would make them repeats."""
    names = metadata.by_column(*_NAME_ROWS)
    name = metadata.text(*_NAME_ROWS)
    if column is not None:
        own = names.get(column, "") if len(names) > 1 else ""
        name = own or labelled_as.record_name(label) or ("" if len(names) > 1 else name)
    return _NAME_STAMP.sub("", name)


def _amount_columns(columns: Columns, sizes: _Sizes) -> tuple[Form, list[int]]:
    """Of the columns that say the same in other ways, those that leave least to be assumed."""
    labels = columns.labels
    forms = {
        column: form
        for column, label in enumerate(labels)
        if label and (form := labelled_as.form_of(label))
        if any(size_texts(cell.rstrip("% ")) for cell in columns.cells(column))
    }
    if not forms:
        remedy = "Give a column such as volume_percent beside the sizes"
        raise columns.table.error("it has sizes but no shares", remedy, columns.header)
    # A cumulative share belongs to an edge, so it settles where classes lie if the label does not.
    placed = bool(sizes.um.keys() & {"lower_edges", "midpoints"})

    def rank(column: int) -> tuple[bool, ...]:
        name, form = words(labels[column]), forms[column]
        return (
            form in ("per_log_size", "per_size"),
            bool(SUMMARY.search(name)),
            weighting_in(name) not in ("volume", None),
            (form in _CUMULATIVE_FORMS) == placed,
            form == "oversize",
            weighting_in(name) is None,
            not labelled_as.is_share(name),
        )

    best = min(forms, key=rank)
    return forms[best], [c for c in forms if (rank(c), forms[c]) == (rank(best), forms[best])]


def _curve(
    columns: Columns, column: int, form: Form, sizes: _Sizes, settings: ReadingSettings
) -> tuple[SizeCurve, list[str]]:
    table, header, label = columns.table, columns.header, columns.labels[column]
    # A list of edges is one longer than the shares, at either end.
    first = int(not columns.cells(column)[0])
    count = max(columns.filled(column), len(columns.rows) - 1 + first)
    body = replace(columns, rows=columns.rows[first:count])
    amounts = body.values(column, unit="%")
    body.refuse(amounts < 0, column, "the share is negative")
    psd_layout.check_amounts(table, amounts, header, column)
    channels = build_channels(table, _for_form(sizes, form), len(amounts), settings.channel_sizes)
    amounts = amounts[::-1] if channels.descending_in_file else amounts
    in_shares = labelled_as.is_share(label + body.cells(column)[0]) or re.match(
        r"q [03]\b", words(label)
    )
    if form == "per_class" and in_shares and psd_layout.looks_cumulative(amounts):
        form = "oversize" if amounts[0] > amounts[-1] else "undersize"
    if form in _CUMULATIVE_FORMS:
        if form == "undersize" and amounts[0] > amounts[-1] and "cum" in words(label):
            form = "oversize"
        sizes_um, doubts = _cumulative_sizes(table, sizes, form, channels.edges_um, len(amounts))
        curve = psd_layout.cumulative_curve(table, sizes_um, amounts, header, form == "oversize")
        return _closed(curve, sizes, form, channels.edges_um), doubts
    doubts = psd_layout.unless_whole(table, amounts, header, column) if in_shares else []
    if form in ("per_log_size", "per_size"):
        edges_um = SizeCurve.of_classes(channels.edges_um, amounts).edges_um
        widths = np.diff(np.log(edges_um) if form == "per_log_size" else channels.edges_um)
        amounts, doubts = amounts * widths, []
    curve = SizeCurve.of_classes(channels.edges_um, amounts)
    if form == "retained" and len(sizes.um) == 1:
        # What lies on the coarsest sieve, or in the pan, has no known size.
        known = slice(int(channels.edges_um[0] == 0), -1)
        return SizeCurve(curve.edges_um[known], curve.undersize[known]), doubts
    if "density" in words(label).split() and _is_even_in_log(channels.edges_um):
        doubts = []
    return curve, [*channels.warnings, *doubts]


def _is_even_in_log(edges_um: Floats) -> bool:
    """On such classes a density over log size is in proportion to the shares."""
    return bool(edges_um[0] > 0 and np.ptp(np.diff(np.log(edges_um))) < 0.02)


def _for_form(sizes: _Sizes, form: Form) -> dict[Role, Floats]:
    """A lone size without a role is the edge that the amount is counted from."""
    if sizes.um.keys() <= {"sizes", "edges"} and form in ("retained", *_CUMULATIVE_FORMS):
        return {"lower_edges": next(iter(sizes.um.values()))}
    return sizes.um


def _cumulative_sizes(
    table: Table, sizes: _Sizes, form: Form, edges_um: Floats, count: int
) -> tuple[Floats, list[str]]:
    """The ascending sizes that cumulative shares belong to."""
    (role, listed_um), *others = sizes.um.items()
    if not others and role != "midpoints":
        if len(listed_um) != count:
            raise table.error("a size has no cumulative share", "Export the file again")
        # A running total beside its class's near edge would be one class off.
        is_near = role == ("lower_edges" if form == "undersize" else "upper_edges")
        doubt = "each cumulative share was taken to end at the size beside it."
        return np.sort(listed_um), [table.warning(doubt)] if is_near else []
    doubt = "each cumulative share was taken to include the whole class around its midpoint."
    sizes_um = edges_um[1:] if form == "undersize" else edges_um[:-1]
    return sizes_um, [] if others else [table.warning(doubt)]


def _closed(curve: SizeCurve, sizes: _Sizes, form: Form, edges_um: Floats) -> SizeCurve:
    """With the outermost class, where the table gives both of its edges."""
    if len(sizes.um) == 1 and "midpoints" not in sizes.um:
        return curve
    if form == "undersize":
        low_um = edges_um[0] or edges_um[1] / 4
        return SizeCurve(np.append(low_um, curve.edges_um), np.append(0, curve.undersize))
    return SizeCurve(np.append(curve.edges_um, edges_um[-1]), np.append(curve.undersize, 1))
