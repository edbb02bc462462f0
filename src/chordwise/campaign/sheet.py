"""The sample sheet. Every load of the workflow imports this, so it imports little."""

import unicodedata
from dataclasses import dataclass
from difflib import get_close_matches
from pathlib import Path
from typing import Literal, TypeVar, get_args

from chordwise.campaign.sample_names import name_problem
from chordwise.core.errors import InputError
from chordwise.imaging.frames.files import has_tiffs
from chordwise.readers.tables.files import read_tables
from chordwise.readers.tables.leftovers import other_worksheets
from chordwise.readers.tables.numbers import small_number
from chordwise.readers.tables.table import Row, Table, quoted, words
from chordwise.readers.tables.typed_times import (
    MOMENT_FORMS,
    RANGE_FORMS,
    parse_moment,
    parse_ranges,
)

Orientation = Literal["auto", "flat", "random"]
Mode = Literal["steady", "series", "single"]
_Choice = TypeVar("_Choice", bound=str)

DATA_COLUMNS = ("cld", "images", "particles", "diffraction")
PATH_COLUMNS = (*DATA_COLUMNS, "reference", "log", "images_right")
TIME_COLUMNS = ("start", "end", "exclude", "background")
# Sheets that are in use may have columns of their own with names close to the later ones, so a near
# miss of those is only a warning.
LATER_COLUMNS = ("material", *TIME_COLUMNS, "log", "notes", "images_right", "stereo_angle_deg")
COLUMNS = (
    *("sample", *DATA_COLUMNS, "reference", "pixel_size_um", "aspect_ratio", "orientation", "mode"),
    *LATER_COLUMNS,
)


@dataclass(frozen=True)
class SampleRow:
    """Paths are as typed: not resolved, and not checked."""

    name: str
    cld: Path | None = None
    images: Path | None = None
    particles: Path | None = None
    diffraction: Path | None = None
    reference: Path | None = None
    pixel_size_um: float | None = None
    aspect_ratio: float | None = None
    orientation: Orientation = "auto"
    mode: Mode = "steady"
    material: str = ""
    start: str = ""
    end: str = ""
    exclude: str = ""
    background: str = ""
    log: Path | None = None
    notes: str = ""
    images_right: Path | None = None
    stereo_angle_deg: float | None = None
    row: int = 0


@dataclass(frozen=True)
class Sheet:
    samples: tuple[SampleRow, ...]
    warnings: tuple[str, ...]


def read_sheet(path: Path, folder: Path = Path()) -> Sheet:
    """`folder` is the campaign's, where TIFFs may state a pixel size that the sheet lacks."""
    tables = read_tables(path)
    # The first of the rows that name most columns is the header; titles can stand above it.
    table, header = max(
        ((table, row) for table in tables for row in table.head),
        key=lambda found: len({_column_name(cell) for cell in found[1].cells()} & set(COLUMNS)),
    )
    columns, warnings = _read_header(table, header)
    rows = [row for row in table.rows if row.number > header.number and not _is_comment(row)]
    if not rows:
        raise table.error("it lists no samples", "Add one row for each sample under the header")
    entries = [_Entry(table, row, columns) for row in rows]
    warnings += _check_unnamed_columns(table, header, rows)
    samples = tuple(entry.sample(folder) for entry in entries)
    _check_distinct(entries, samples)
    warnings += _without_effect(entries, samples)
    warnings += _guessed_letters(entries)
    warnings += other_worksheets(table, tables)
    return Sheet(samples, tuple(warnings))


def _column_name(cell: str) -> str:
    return words(cell).removeprefix("# ").replace(" ", "_")


def _is_comment(row: Row) -> bool:
    return row.cells(1)[0].split(" ")[0] == "#"


def _read_header(table: Table, header: Row) -> tuple[dict[str, int], list[str]]:
    cells = header.cells()
    names = [_column_name(cell) for cell in cells]
    absent = [name for name in COLUMNS if name not in names]
    columns: dict[str, int] = {}
    warnings = []
    for index, (cell, name) in enumerate(zip(cells, names, strict=True)):
        if name in columns:
            raise table.error(f"there are two columns '{name}'", "Remove one", header, index)
        if name in COLUMNS:
            columns[name] = index
        elif meant := _near_miss(name, [known for known in absent if known not in LATER_COLUMNS]):
            cause = f"{quoted(cell)} is not a column of the sample sheet"
            raise table.error(cause, f"Did you mean '{meant}'?", header, index)
        elif cell:
            meant = _near_miss(name, absent)
            hint = f" Did you mean '{meant}'?" if meant else ""
            warnings.append(table.warning(f"the column {quoted(cell)} is not used.{hint}"))
    if "sample" not in columns:
        remedy = f"Start the sheet with a row of column names, from: {', '.join(COLUMNS)}"
        raise table.error("there is no column 'sample'", remedy)
    return columns, warnings


def _near_miss(name: str, absent: list[str]) -> str | None:
    """The absent column that this is a misspelling of, or a shorter or longer name for."""
    for known in absent:
        stem = known.removesuffix("_um").removesuffix("s")
        if name == known.split("_")[0] or name in (
            f"{stem}{plural}{ending}"
            for plural in ("", "s")
            for ending in ("", "_file", "_folder", "_dir", "_path", "_name", "_id")
        ):
            return known
    # Among four-letter words, one letter makes another word: `code` is not a slip for `mode`.
    close = get_close_matches(name, absent, 1, 0.75 if len(name) > 4 else 0.8)
    shuffled = [known for known in absent if sorted(known) == sorted(name)]
    return next(iter(close + shuffled), None)


def _check_unnamed_columns(table: Table, header: Row, rows: list[Row]) -> list[str]:
    names, unnamed = header.cells(), set()
    for row in rows:
        cells = row.cells()
        if len(cells) > len(names):
            raise table.error(
                f"{quoted(cells[-1])} stands beyond the last named column",
                "Name its column, or look for a stray separator or decimal comma in the row",
                row,
                len(cells) - 1,
            )
        unnamed |= {index for index, cell in enumerate(cells) if cell and not names[index]}
    return [table.warning("it has no name and is not used.", None, i) for i in sorted(unnamed)]


@dataclass(frozen=True)
class _Entry:
    """One row of the sheet, read by column name."""

    table: Table
    row: Row
    columns: dict[str, int]

    def sample(self, folder: Path) -> SampleRow:
        sample = SampleRow(
            self.name(),
            cld=self.path("cld"),
            images=self.path("images"),
            particles=self.path("particles"),
            diffraction=self.path("diffraction"),
            reference=self.path("reference"),
            pixel_size_um=self.positive("pixel_size_um", "micrometres per pixel, such as 0.8"),
            aspect_ratio=self.aspect_ratio(),
            orientation=self.choice("orientation", get_args(Orientation)),
            mode=self.choice("mode", get_args(Mode)),
            material=unicodedata.normalize("NFC", self.text("material")),
            start=self.moment("start"),
            end=self.moment("end"),
            exclude=self.ranges("exclude"),
            background=self.ranges("background"),
            log=self.path("log"),
            notes=self.text("notes"),
            images_right=self.path("images_right"),
            stereo_angle_deg=self.stereo_angle_deg(),
            row=self.row.number,
        )
        if not any(self.text(column) for column in DATA_COLUMNS):
            remedy = f"Fill in at least one of: {', '.join(DATA_COLUMNS)}"
            raise self.table.error(f"{quoted(sample.name)} has no data", remedy, self.row)
        if sample.images and sample.pixel_size_um is None and not has_tiffs(folder / sample.images):
            cause = f"{quoted(sample.name)} has images but no pixel size"
            raise self.error("pixel_size_um", cause, "Give it in micrometres per pixel")
        if sample.images and sample.particles:
            cause = f"{quoted(sample.name)} has both images and a table of particles"
            raise self.error("particles", cause, "Keep one, or make them two samples")
        if sample.background and not sample.cld:
            cause = f"{quoted(sample.name)} has no chords to subtract a background from"
            raise self.error("background", cause, "Empty the cell")
        if sample.images_right and not sample.images:
            raise self.error("images", "there is only a right camera", "Name the left one's frames")
        if sample.mode == "single" and (sample.cld or sample.diffraction or not sample.images):
            remedy = "Give it images, and no cld or diffraction"
            raise self.error("mode", "a single crystal is measured in frames alone", remedy)
        return sample

    def stereo_angle_deg(self) -> float | None:
        if not self.text("images_right"):
            return None
        value = small_number((text := self.text("stereo_angle_deg")).removesuffix("°"))
        if value is None or not 5 <= abs(value) <= 175:
            cause = f"{quoted(text)} cannot be used" if text else "a second camera needs its angle"
            remedy = "Give the angle between the two views, from 5 to 175 degrees"
            raise self.error("stereo_angle_deg", cause, remedy)
        return value

    def text(self, column: str) -> str:
        return self.row.cells(self.columns[column] + 1)[-1] if column in self.columns else ""

    def error(self, column: str, cause: str, remedy: str) -> InputError:
        place = f"{self.table.place(self.row)}, column {column}"
        return InputError(self.table.source, cause, remedy, place)

    def name(self) -> str:
        # macOS stores ä as two characters, and config.yaml has to match the name either way.
        name = unicodedata.normalize("NFC", self.text("sample"))
        if not name:
            raise self.error("sample", "the sample has no name", "Name it, or remove the row")
        if problem := name_problem(name):
            cause = f"a sample cannot be called {quoted(name)}: {problem}"
            raise self.error("sample", cause, "Choose another name")
        return name

    def path(self, column: str) -> Path | None:
        # Windows' "Copy as path" adds quotation marks.
        text = self.text(column).strip('"')
        if any(unicodedata.category(character) == "Cc" for character in text):
            raise self.error(column, f"{quoted(text)} has a control character", "Type it again")
        return Path(text.replace("\\", "/")) if text else None

    def moment(self, column: str) -> str:
        if (text := self.text(column)) and parse_moment(text) is None:
            raise self.error(
                column, f"{quoted(text)} is not a time", _time_remedy(text, MOMENT_FORMS)
            )
        return text

    def ranges(self, column: str) -> str:
        if (text := self.text(column)) and parse_ranges(text) is None:
            cause = f"{quoted(text)} is not a range of times"
            raise self.error(column, cause, _time_remedy(text, RANGE_FORMS))
        return text

    def positive(self, column: str, meaning: str) -> float | None:
        if not (text := self.text(column)):
            return None
        value = small_number(text)
        if value is None or value <= 0:
            cause = f"{quoted(text)} is not a number above 0"
            raise self.error(column, cause, f"Give {meaning}, or leave the cell empty")
        return value

    def aspect_ratio(self) -> float | None:
        value = self.positive("aspect_ratio", "width / length, above 0 and at most 1")
        if value is not None and value > 1:
            remedy = (
                f"It is width / length: for {value:g} times as long as wide, give {1 / value:.3g}"
            )
            raise self.error("aspect_ratio", f"the aspect ratio {value:g} is above 1", remedy)
        return value

    def choice(self, column: str, choices: tuple[_Choice, ...]) -> _Choice:
        """The first choice is the default."""
        text = self.text(column)
        for choice in choices:
            if text.casefold() in ("", choice):
                return choice
        raise self.error(column, f"{quoted(text)} is not known", f"Write {' or '.join(choices)}")


def _time_remedy(text: str, forms: str) -> str:
    if text.startswith(("#", "=")):
        return "A spreadsheet took it for a formula: type an apostrophe first, as in '-20 min"
    return f"Write it as {forms}"


def _without_effect(entries: list[_Entry], samples: tuple[SampleRow, ...]) -> list[str]:
    warnings = []
    for entry, sample in zip(entries, samples, strict=True):
        timed = sample.cld or sample.images
        if not timed and (sample.start or sample.end or sample.exclude):
            text = "start, end and exclude pick only scans and frames, and are not used here."
            warnings.append(entry.table.warning(text, entry.row))
        if sample.log and not (timed and sample.mode != "steady"):
            text = "the log is not used, since only a series of scans or frames has a trend."
            warnings.append(entry.table.warning(text, entry.row))
    return warnings


def _check_distinct(entries: list[_Entry], samples: tuple[SampleRow, ...]) -> None:
    seen: dict[str, SampleRow] = {}
    for entry, sample in zip(entries, samples, strict=True):
        first = seen.setdefault(sample.name.casefold(), sample)
        if first is not sample:
            cause = f"{quoted(sample.name)} is already the name in row {first.row}"
            if first.name != sample.name:
                cause += ", since folders on Windows and macOS ignore letter case"
            raise entry.error("sample", cause, "Give each sample a name of its own")


def _guessed_letters(entries: list[_Entry]) -> list[str]:
    """Names and paths have to stay as typed, so a code page that is a toss-up is refused."""
    table, remedy = entries[0].table, "In Excel, save the sheet as CSV UTF-8 or as xlsx"
    cells = ((entry, column) for entry in entries for column in ("sample", *PATH_COLUMNS))
    entry, column = next((c for c in cells if not c[0].text(c[1]).isascii()), (None, ""))
    if not (table.code_pages and entry):
        return []
    text, (used, *others) = entry.text(column), table.code_pages
    if others:
        typed = text.encode(used, "replace")
        readings = " or ".join(quoted(typed.decode(page, "replace")) for page in table.code_pages)
        cause = f"the file does not state its encoding, and this cell can read {readings}"
        raise entry.error(column, cause, remedy)
    return [
        table.warning(
            f"the file does not state its encoding, and was read as {used}. "
            f"Is {quoted(text)} not what you typed? {remedy}."
        )
    ]
