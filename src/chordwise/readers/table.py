"""Rows of text cells: what every reader starts from, whichever way the file was saved."""

import re
import unicodedata
from collections.abc import Iterable
from dataclasses import dataclass
from typing import NamedTuple

from chordwise.errors import InputError

CELL_BREAK = "\x1f"
HEAD_ROWS = 200
# What the µ of µm becomes in a wrong code page. Without it, the unit would read as metres.
_GARBLED_MICRO = re.compile(r"(?<![^\W\d_])(?:Âµ|Î¼|ì|\?|\ufffd)(?=m\b)")


class Row(NamedTuple):
    """One string per row, split on demand: a string per cell would take ten times the memory."""

    number: int
    text: str

    @classmethod
    def of(cls, number: int, cells: Iterable[str]) -> "Row":
        return cls(number, CELL_BREAK.join(cells))

    def cells(self, count: int | None = None) -> list[str]:
        """The cells without stray spaces: up to the last one filled, or exactly `count`."""
        pieces = self.text.split(CELL_BREAK, -1 if count is None else count)[:count]
        cells = [piece.strip().strip("\0\ufeff") for piece in pieces]
        if count is not None:
            return cells + [""] * (count - len(cells))
        while cells and not cells[-1]:
            cells.pop()
        return cells


@dataclass(frozen=True)
class Table:
    """A text file or one worksheet. Blank rows are gone; the others keep their numbers."""

    source: str
    rows: list[Row]
    worksheet: str | None = None
    delimiter: str | None = None
    code_pages: tuple[str, ...] = ()
    ends_mid_line: bool = False

    @property
    def head(self) -> list[Row]:
        """The rows among which titles and headers are looked for."""
        return self.rows[:HEAD_ROWS]

    def place(self, row: Row | None = None, column: int | None = None) -> str:
        """A position as the user counts it, from a column index that starts at 0."""
        parts = (
            self.worksheet and f"worksheet '{self.worksheet}'",
            row and f"row {row.number}",
            column is not None and f"column {column + 1}",
        )
        return ", ".join(part for part in parts if part)

    def error(
        self, cause: str, remedy: str, row: Row | None = None, column: int | None = None
    ) -> InputError:
        return InputError(self.source, cause, remedy, self.place(row, column))

    def warning(self, text: str, row: Row | None = None, column: int | None = None) -> str:
        return f"{', '.join(filter(None, (self.source, self.place(row, column))))}: {text}"


def folded(label: str) -> str:
    """A label in lower case, with either µ as u and with spaces for underscores."""
    text = unicodedata.normalize("NFKC", _GARBLED_MICRO.sub("u", label)).casefold()
    return text.replace("\N{GREEK SMALL LETTER MU}", "u").replace("_", " ")


def words(label: str) -> str:
    """A label without its punctuation too: `Pixel size (µm)` is `pixel size um`."""
    return " ".join(re.findall(r"[^\W\d]+|\d+|[%#]", folded(label)))


def quoted(cell: str) -> str:
    """A cell as a message shows it: short, and with control characters spelled out."""
    return repr(cell if len(cell) <= 60 else f"{cell[:57]}...")
