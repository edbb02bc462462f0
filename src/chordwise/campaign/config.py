"""Reading and checking config.yaml."""

import unicodedata
from collections.abc import Mapping
from dataclasses import asdict, dataclass, fields
from difflib import get_close_matches
from functools import cache
from pathlib import Path
from typing import Any, Literal, get_args, get_origin, get_type_hints

import yaml
from pydantic import TypeAdapter, ValidationError

from chordwise.campaign.settings import Settings
from chordwise.core.errors import InputError
from chordwise.readers.tables.decoding import decode
from chordwise.readers.tables.files import read_bytes
from chordwise.readers.tables.table import words

CONFIG_NAME = "config.yaml"
DEFAULT_SHEET = "samples.tsv"
PIPELINE_KEY = "chordwise"


@dataclass(frozen=True)
class Config:
    sheet: Path
    settings: Settings
    overrides: dict[str, Settings]


class _TextLoader(yaml.SafeLoader):
    """Keeps keys and values as typed, and refuses a repeated key.

    The setting's type then decides what a value is. YAML itself takes 010 for 8, and a sample
    or record called 001 or NO for a number or a truth value.
    """

    yaml_implicit_resolvers = {  # noqa: RUF012 (PyYAML declares it)
        first: [(tag, pattern) for tag, pattern in resolvers if tag.endswith((":null", ":merge"))]
        for first, resolvers in yaml.SafeLoader.yaml_implicit_resolvers.items()
    }

    def construct_mapping(self, node: yaml.MappingNode, deep: bool = False) -> dict[Any, Any]:
        seen = set()
        for key, _ in node.value:
            if isinstance(key, yaml.ScalarNode) and key.tag != "tag:yaml.org,2002:merge":
                # Composed as the sheet's names are, whichever way the editor stores an ä.
                key.value = unicodedata.normalize("NFC", key.value.strip())
                key.tag = "tag:yaml.org,2002:str"
                if key.value in seen:
                    problem = f"'{key.value}' is given twice"
                    raise yaml.MarkedYAMLError(problem=problem, problem_mark=key.start_mark)
                seen.add(key.value)
        return super().construct_mapping(node, deep)


def read_config(path: Path, extra: Mapping[str, Any] | None = None) -> Config:
    """The file's settings over the defaults, and `extra` (Snakemake's --config) over both.

    A larger pipeline hands over all the settings under PIPELINE_KEY, and no file is read.
    """
    if extra and PIPELINE_KEY in extra:
        given, path = dict(extra[PIPELINE_KEY]), Path("the pipeline's config for chordwise")
    else:
        given = merged(_read_mapping(path), extra or {})
    sheet, overrides = given.pop("samples", DEFAULT_SHEET), given.pop("overrides", {})
    if not isinstance(sheet, str):
        remedy = f"Write, for example, 'samples: {DEFAULT_SHEET}'"
        raise InputError(path, "it must name the sample sheet", remedy, "samples")
    if not isinstance(overrides, dict) or not all(isinstance(v, dict) for v in overrides.values()):
        remedy = "Write, for example, 'overrides: {my_sample: {detection: {polarity: dark}}}'"
        raise InputError(path, "it must list settings under sample names", remedy, "overrides")
    return Config(
        Path(sheet.replace("\\", "/")),
        checked_settings(given, path),
        {
            name: checked_settings(merged(given, changes), path, f"overrides.{name}.")
            for name, changes in overrides.items()
        },
    )


def merged(base: Mapping[str, Any], changes: Mapping[str, Any]) -> dict[str, Any]:
    result = dict(base)
    for key, value in changes.items():
        both = isinstance(value, Mapping) and isinstance(result.get(key), Mapping)
        result[key] = merged(result[key], value) if both else value
    return result


@cache
def settings_adapter() -> TypeAdapter[Settings]:
    return TypeAdapter(Settings)


def checked_settings(given: Mapping[str, Any], source: Path | str, prefix: str = "") -> Settings:
    """Settings from nested values, or an error that names the first key at fault."""
    sections = {name: _with_plain_choices(name, values) for name, values in given.items()}
    try:
        return settings_adapter().validate_python(sections)
    except ValidationError as error:
        fault = error.errors()[0]
    key = ".".join(str(part) for part in fault["loc"][:2])
    if fault["type"] == "unexpected_keyword_argument":
        raise InputError(source, "this key is unknown", _suggestion(key), prefix + key)
    if fault["type"] == "dataclass_type":
        remedy = "Put its settings on indented lines below it"
        raise InputError(source, "this is a section, not a value", remedy, prefix + key)
    remedy = fault["msg"].replace("Input should", "It should").partition(", unable to")[0]
    if fault["type"] == "float_parsing" and "," in fault["input"]:
        remedy = "Write it with a decimal point"
    raise InputError(source, f"{fault['input']!r} cannot be used", remedy, prefix + key)


@cache
def _setting_types() -> dict[str, dict[str, Any]]:
    return {section.name: get_type_hints(section.type) for section in fields(Settings)}


def _with_plain_choices(section: str, values: Any) -> Any:
    """`AUTO` as `auto`, and `Day first` as `day_first`. Free text, such as a name, stays."""
    types = _setting_types().get(section)
    if not isinstance(values, Mapping) or types is None:
        return {} if values is None else values
    plain = dict(values)
    for key, value in values.items():
        if isinstance(value, str) and get_origin(types.get(key)) is Literal:
            choices = {words(choice): choice for choice in get_args(types[key])}
            plain[key] = choices.get(words(value), value)
    return plain


def _suggestion(unknown: str) -> str:
    sections = asdict(Settings())
    full = [f"{section}.{key}" for section, values in sections.items() for key in values]
    misplaced = [key for key in full if key.endswith("." + unknown.rpartition(".")[2].lower())]
    known = ["samples", "overrides", *sections, *full]
    nearest = (misplaced or get_close_matches(unknown.lower(), known, 1, 0))[0]
    return f"Did you mean '{nearest}'? 'chordwise init' writes a file that lists every key"


def _read_mapping(path: Path) -> dict[str, Any]:
    if not path.is_file():
        remedy = f"Make a campaign there with 'chordwise init {path.parent}'"
        raise InputError(path, "the file does not exist", remedy)
    text, code_pages = decode(read_bytes(path))
    try:
        # Text pasted from a document can hold no-break spaces, which YAML takes for letters.
        content = yaml.load(text.replace("\xa0", " "), _TextLoader)
    except yaml.YAMLError as error:
        mark = getattr(error, "problem_mark", None)
        remedy = "Write each setting once as 'key: value', and indent with spaces, not tabs"
        if "escape" in str(error):
            remedy = "Write a path with backslashes without double quotation marks"
        raise InputError(
            path,
            f"this is not valid YAML: {getattr(error, 'problem', error)}",
            remedy,
            f"line {mark.line + 1}" if mark else "",
        ) from error
    if len(code_pages) > 1 and not str(content).isascii():
        cause = f"it does not state its encoding, and its names fit {' and '.join(code_pages)}"
        raise InputError(path, cause, "Save it as UTF-8")
    if content is None:
        return {}
    if not isinstance(content, dict):
        raise InputError(path, "it holds no settings", "Write each as 'key: value', with the space")
    # A section whose lines are all commented out reads as null.
    empty_allowed = {"overrides", *asdict(Settings())}
    return {k: v for k, v in content.items() if v is not None or k not in empty_allowed}
