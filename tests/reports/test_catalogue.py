"""Every warning in the source has a code, whether or not any test brings it about.

In the science packages, only warnings are whole sentences: an error's cause and remedy, and a
setting's meaning, have no full stop.
"""

import ast
import re
from pathlib import Path

from chordwise.reports.warning_codes import SEVERITIES, catalogue, classify

ROOT = Path(__file__).parents[2]
WITH_OTHER_TEXT = {"reports", "campaign", "cli", "validation", "simulation"}
NOT_WARNINGS = {"InputError", "setting", "print"}
# Sentences that become a part of a warning, or of an error, whose opening is elsewhere.
PARTS = (
    *("{}, so only the elapsed", "{}, and was read as", "this row {}", "{} in {} of {} scans"),
    *("To take another", "{} was taken", "{} has no unit", "the rows have no usable times"),
    *(" The same holds for", "from {} to {} µm it runs", "they add up to", "each cumulative share"),
    *("the midpoints are unevenly", "the classes give a", "The result is their average"),
    *("{}. The file is in the folder", "{}: {} of {} used scans"),
)


def sentences(node, constants):
    """Each text that ends in a full stop, with {} for what is filled in later."""
    if isinstance(node, ast.Expr) and isinstance(node.value, ast.Constant):
        return  # a docstring
    if isinstance(node, ast.Call) and getattr(node.func, "id", "") in NOT_WARNINGS:
        return
    if isinstance(node, ast.Assign) and re.search("cause|remedy", ast.unparse(node.targets[0])):
        return
    if (text := text_of(node, constants)) is None:
        for child in ast.iter_child_nodes(node):
            yield from sentences(child, constants)
    elif len(text.split()) > 3 and re.search(r"(?<!\.)\.( {})*$", text):
        yield text


def text_of(node, constants):
    match node:
        case ast.Constant(str(text)):
            return text
        case ast.FormattedValue(value):
            return constants.get(getattr(value, "id", ""), "{}")
        case ast.JoinedStr(parts):
            return "".join(text_of(part, constants) for part in parts)
        case ast.BinOp(left, ast.Add(), right) if opening := text_of(left, constants):
            return opening + (text_of(right, constants) or "{}")


def uncatalogued(source):
    tree = ast.parse(source)
    constants = {
        ast.unparse(node.targets[0]): text
        for node in tree.body
        if isinstance(node, ast.Assign) and (text := text_of(node.value, {}))
    }
    found = (text for text in sentences(tree, constants) if not text.startswith(PARTS))
    return [text for text in found if classify(text).code == "other"]


def test_every_warning_in_the_source_has_a_code():
    package = ROOT / "src/chordwise"
    files = [
        p
        for p in package.glob("*/**/*.py")
        if p.relative_to(package).parts[0] not in WITH_OTHER_TEXT
    ]
    assert len(files) > 100
    lacking = [
        f"{path.name}: {text}"
        for path in [*files, *ROOT.glob("scripts/*.py")]
        for text in uncatalogued(path.read_text(encoding="utf-8"))
    ]
    assert not lacking, "Add these to warning_codes.tsv:\n" + "\n".join(lacking)


def test_a_new_warning_would_be_noticed():
    source = 'def f(n):\n    yield f"Few chords: about {n} only."\n    yield f"Foam in {n} scans."'
    assert uncatalogued(source) == ["Foam in {} scans."]


def test_every_entry_of_the_catalogue_can_be_reached():
    assert len({row["code"] for row in catalogue()}) == len(catalogue())
    for row in catalogue():
        assert row["severity"] in SEVERITIES and row["advice"]
        for words in row["words"].split("|"):
            assert classify(words.replace("*", "file.csv: ") + " and so on.").code == row["code"]
