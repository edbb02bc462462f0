"""The one error that users are meant to see."""

from os import PathLike


class InputError(Exception):
    """Input that cannot be used. The message names the file, place, cause and remedy."""

    def __init__(
        self, source: str | PathLike[str], cause: str, remedy: str, place: str = ""
    ) -> None:
        super().__init__(source, cause, remedy, place)
        self.source, self.cause, self.remedy, self.place = str(source), cause, remedy, place

    def __str__(self) -> str:
        where = f"{self.source}, {self.place}" if self.place else self.source
        return f"{where}: {_sentence(self.cause)} {_sentence(self.remedy)}"


def _sentence(text: str) -> str:
    return text if text.endswith((".", "?", "\n")) else f"{text}."
