"""A sample's name is also its folder under results/, on any system."""

import re
import unicodedata

MAX_NAME_BYTES = 200
_FORBIDDEN = '/\\<>:"|?*{}'
_RESULT_FILES = ("summary.csv", "report.html", "results.xlsx", ".live.js", "figures")
_WINDOWS_DEVICE = re.compile(r"(con|prn|aux|nul|con(in|out)\$|(com|lpt)[\d¹²³]) *(\..*)?")


def belongs_to_campaign(name: str) -> bool:
    """Whether results/NAME is about all the samples together."""
    return name.casefold() in _RESULT_FILES or name.casefold().startswith("_morphology")


def name_problem(name: str) -> str | None:
    """Why this cannot be a sample's name, if it cannot."""
    for character in name:
        if character in _FORBIDDEN or unicodedata.category(character) in ("Cc", "Zl", "Zp"):
            return f"the name of its results folder cannot contain {character!r}"
    if name.endswith((".", " ")):
        return "the name of its results folder cannot end with a dot or a space"
    if belongs_to_campaign(name):
        return f"results/{name.casefold()} belongs to the whole campaign"
    if _WINDOWS_DEVICE.fullmatch(name.casefold()):
        return "Windows reserves it for a device"
    if len(name.encode()) > MAX_NAME_BYTES:
        return f"it is too long for a folder (over {MAX_NAME_BYTES} bytes)"
    return None
