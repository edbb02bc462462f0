"""The one error that users are meant to see."""

import errno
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


def storage_error(error: OSError, otherwise: str | PathLike[str]) -> InputError:
    """What the system refused, in words. `otherwise` is named if the error names no file."""
    path = error.filename2 or error.filename or otherwise
    again = "and run the same command again"
    if error.errno in (errno.ENOSPC, errno.EDQUOT):
        return InputError(path, "the disk is full", f"Make room, {again}")
    if error.errno == errno.EROFS:
        remedy = f"Work in a folder that you can write to, {again}"
        return InputError(path, "it is on a read-only disk", remedy)
    if error.errno in (errno.EACCES, errno.EPERM, errno.EBUSY):
        cause = f"it is open in another program, such as Excel, or protected ({error.strerror})"
        return InputError(path, cause, f"Close it, or get permission for its folder, {again}")
    if error.errno == errno.ENAMETOOLONG:
        return InputError(path, "the path is too long", f"Shorten the folders' names, {again}")
    remedy = "Check the path, your permissions, and that no other program has it open"
    return InputError(path, error.strerror or str(error), remedy)
