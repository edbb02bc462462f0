"""Where a file's size distribution is, and whether it is one of particles or of chords."""

import re
from collections.abc import Sequence
from dataclasses import replace

from chordwise.core.errors import InputError
from chordwise.readers.settings import ReadingSettings
from chordwise.readers.sizes.blocks import Block, find_blocks
from chordwise.readers.sizes.evidence import is_proven
from chordwise.readers.sizes.facts import titles
from chordwise.readers.sizes.instruments import as_plain_table
from chordwise.readers.sizes.labels import class_role, meaning_of, weighting_in_titles
from chordwise.readers.sizes.measurements import heading, is_sieved, vendor_of
from chordwise.readers.tables.table import HEAD_ROWS, Row, Table
from chordwise.readers.tables.vocabulary import english_words

_CHORDS = re.compile(r"\b(chords?|cld|fbrm|ch bd|channeldata)\b")
_COUNTS = re.compile(r"\b(counts?|scans?|time (s|min|h))\b")
_SURE_MARKS = re.compile(
    r"\b(volume|volumedensity|mass|diameter|passing|pass|finer|undersize|oversize|(d?q|p) [03])\b"
)
_MARKS = re.compile(r"(?<!channel )(?<!bin )\b(number|cumulative)\b|\b(weight|wt) %")
_GLANCE_ABOVE_CHARACTERS = 200_000


def best_blocks(tables: Sequence[Table], settings: ReadingSettings) -> list[Block]:
    """Of each worksheet, as it stands and turned, the one whose numbers show most."""
    found, faults = [], []
    for index, table in enumerate(map(as_plain_table, tables)):
        for view in () if _has_chord_sizes(table) else (table.turned(), table):
            try:
                blocks = find_blocks(view, settings.decimal_mark)
            except InputError as fault:
                faults.append(fault)
                continue
            if blocks := list(filter(_has_amounts, blocks)):
                is_labelled, share = bool(blocks[0].axis.role), _share_proven(blocks[0])
                # Among many columns, one can add up by chance.
                is_shown = share > (0 if is_labelled else 0.3)
                found.append(((is_shown, -index, is_labelled, share, len(blocks[0].sizes)), blocks))
                if share == 1 and vendor_of(blocks[0]):
                    break  # the other direction cannot do better
    rank, blocks = max(found, key=lambda pair: pair[0], default=((False, 0, False), []))
    if faults and not (rank[0] and (rank[2] or len(blocks[0].series) > 1)):
        raise faults[0]
    return blocks


def holds_sizes(tables: Sequence[Table], settings: ReadingSettings) -> bool:
    """False for chords, and for plain counts, which only the sheet's column tells from chords."""
    tables = [_glance(as_plain_table(table)) for table in tables]
    try:
        blocks = best_blocks(tables, settings)
    except InputError:  # the labels must do, so that the reader that they point to names the fault
        text = " ".join(english_words(row.text) for table in tables for row in table.head)
        return bool(re.search(rf"{_SURE_MARKS.pattern}|sieve|retained|user sizes|dx 50", text))
    if not blocks:
        return False
    block, header = blocks[0], heading(blocks[0])
    above = " ".join(map(english_words, titles(block)))
    if _SURE_MARKS.search(header) or vendor_of(block) or is_sieved(block):
        return True
    if _CHORDS.search(f"{header} {above}") or _COUNTS.search(header):
        return False
    is_marked = _MARKS.search(header) or weighting_in_titles(titles(block))
    is_marked = is_marked or re.search(r"\bdv? 50\b", above)
    return bool((is_marked and not _COUNTS.search(above)) or _share_proven(block) >= 0.5)


def _has_amounts(block: Block) -> bool:
    return not block.axis.role or any(meaning_of(series.label) for series in block.series)


def _share_proven(block: Block) -> float:
    asked = block.series[:20]
    return sum(is_proven(block, series) for series in asked) / len(asked)


def _has_chord_sizes(table: Table) -> bool:
    rows = (cells for row in table.head if sum(map(bool, cells := row.cells(20))) > 1)
    labels = (cell for cells in rows for cell in cells if cell[:1].isalpha())
    return any(_CHORDS.search(english_words(cell)) and class_role(cell) for cell in labels)


def _glance(table: Table) -> Table:
    """The corner of a large table shows its kind."""
    if sum(len(row.text) for row in table.rows) < _GLANCE_ABOVE_CHARACTERS:
        return table
    return replace(table, rows=[Row.of(r.number, r.cells(2 * HEAD_ROWS)) for r in table.head])
