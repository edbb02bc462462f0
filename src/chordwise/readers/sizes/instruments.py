"""Instruments: how each is known, and two whose files must first be made into tables."""

import re
from dataclasses import replace

from chordwise.readers.tables.leftovers import SUMMARY
from chordwise.readers.tables.table import CELL_BREAK, Row, Table
from chordwise.readers.tables.vocabulary import english_words

# The words of each export, and what a lone size is to the share of a class beside it.
VENDORS = {
    "Mastersizer result": (r"\bsizeclasses\b", "lower_edges"),
    "Mastersizer graph": (r"\bsize classes\b.*\bdensity\b", "midpoints"),
    "Mastersizer records": (r"\b(user sizes|d 0 5|dx 50|transform type)\b", None),
    "Beckman Coulter": (r"\bchannel diameter\b", None),
    "Sympatec": (r"\bx(o| 0) um\b", None),
    "Microtrac": (r"% chan\b", "upper_edges"),
    "Horiba": (r"\bdiameter( upper)? um (q|undersize) %", "upper_edges"),
    "Camsizer": (r"\b(afg|retsch|spht 3)\b", None),
    "Spraytec": (r"\bspraytec\b|% [nv] d\b", "upper_edges"),
}


def as_plain_table(table: Table) -> Table:
    return _coulter(table) or _horiba(table) or table


def _coulter(table: Table) -> Table | None:
    """LS and Multisizer files: `[section]` lines, each followed by `key=value` lines or a list."""
    if not any(re.fullmatch(r"\[[#\w]+\]", row.cells(1)[0]) for row in table.head):
        return None
    sections: dict[str, list[Row]] = {}
    lines: list[Row] = []
    for row in table.rows:
        text = (table.delimiter or ",").join(filter(None, row.cells()))
        if text.startswith("["):
            sections.setdefault(text.lower(), lines := [])
        else:
            lines.append(Row(row.number, text))
    if not (edges := sections.get("[#bindiam]")):
        return None
    heights = [row.text for row in sections.get("[#binheight]", [])]
    if len(edges) - len(heights) not in (0, 1):
        cause = f"it has {len(edges)} class edges, but {len(heights)} heights"
        raise table.error(cause, "Save it again from the instrument's software")
    # A laser's volumes are fractions, and a counter's heights are whole.
    amount = "Count" if all(re.fullmatch(r"\d+([.,]0*)?", h) for h in heights) else "Volume diff."
    described = [*sections.get("[sample]", []), *sections.get("[sizestats]", [])]
    wanted = (row for row in described if re.match("(?i)(sampleid|median) *=", row.text))
    rows = [Row(row.number, row.text.replace("=", CELL_BREAK, 1)) for row in wanted]
    rows.append(Row.of(edges[0].number - 1, ["Channel diameter, lower (um)", amount]))
    pairs = zip(edges, [*heights, ""], strict=False)
    return replace(table, rows=rows + [Row.of(e.number, [e.text, height]) for e, height in pairs])


def _horiba(table: Table) -> Table | None:
    """Each row ends in groups of size, share and undersize, which the header names only once."""
    header = next((row for row in table.head if _group(row)), None)
    body = [row for row in table.rows if header and row.number > header.number and not _group(row)]
    if header is None or all(len(row.cells()) < len(header.cells()) + 9 for row in body):
        return None
    group, names = _group(header), list[str]()
    for cell in header.cells()[: -len(group)]:
        # Names such as `D(v,0.5)` are written without quotes, and so fall into two cells.
        is_rest = names and names[-1].count("(") > names[-1].count(")")
        names.append(f"{names.pop()},{cell}" if is_rest else cell)
    rows, listed = [], list[str]()
    for row in body:
        cells, start = row.cells(), len(names)
        sizes, shares = cells[start :: len(group)], cells[start + len(group) - 1 :: len(group)]
        if sizes != listed[: len(sizes)] and not SUMMARY.fullmatch(english_words(cells[0])):
            rows.append(Row.of(row.number, [*names, "Diameter, upper (um)", *(listed := sizes)]))
        cut = ["cut short"] * (len(shares) < len(listed))
        rows.append(Row.of(row.number, [*row.cells(start), group[-1], *shares, *cut]))
    return replace(table, rows=rows)


def _group(row: Row) -> list[str]:
    names = [english_words(cell) for cell in row.cells()[-3:]]
    names = [name.replace("passing", "undersize") for name in names]
    first = next((i for i, name in enumerate(names) if name.startswith("diameter")), len(names))
    is_group = names[first + 1 :] in (["q %"], ["q %", "undersize %"], ["undersize %"])
    return names[first:] if is_group else []
