"""The `name, value` rows above a header."""

from dataclasses import dataclass

from chordwise.readers.tables.numbers import small_number
from chordwise.readers.tables.table import Row, Table, words


@dataclass(frozen=True)
class Metadata:
    """The values in each row by their columns, under the row's name as `words` gives it."""

    rows: dict[str, dict[int, str]]

    @classmethod
    def above(cls, table: Table, header: Row) -> "Metadata":
        forwards, backwards = {}, {}
        for row in (row for row in table.rows if row.number < header.number):
            filled = [(column, cell) for column, cell in enumerate(row.cells()) if cell]
            if len(filled) > 1:
                forwards[words(filled[0][1])] = dict(filled[1:])
            # Moving the columns of the table beneath can put a value before its name.
            if len(filled) == 2:
                backwards[words(filled[1][1])] = dict(filled[:1])
        return cls(backwards | forwards)

    def by_column(self, *names: str) -> dict[int, str]:
        return next((self.rows[name] for name in names if name in self.rows), {})

    def text(self, *names: str) -> str:
        return next(iter(self.by_column(*names).values()), "")

    def number(self, *names: str) -> float | None:
        """For values below a thousand."""
        return small_number(self.text(*names))
