"""config.yaml and its schema, written from the settings classes so that they cannot drift."""

import json
import textwrap
from dataclasses import fields
from typing import Any

import yaml

from chordwise.campaign.config import settings_adapter
from chordwise.campaign.settings import Settings

_OVERRIDES = """\
# Settings for single samples, under their names. For example:
#   overrides:
#     batch_7:
#       detection: {polarity: dark}
overrides: {}
"""


def default_config_text(sheet: str, commented: bool) -> str:
    """Every setting with its default. Commented out, they follow the defaults of later versions."""
    lines = [
        "# The sample sheet. Paths here and in it are relative to this folder, or absolute.",
        f"samples: {sheet}",
    ]
    if commented:
        lines += ["", "# The defaults follow. To change one, remove the # before its name."]
    for section in fields(Settings):
        values = getattr(Settings(), section.name)
        lines += ["", *_comment(" ".join(values.__doc__.split()), ""), f"{section.name}:"]
        for item in fields(values):
            line = yaml.safe_dump({item.name: getattr(values, item.name)}).strip()
            lines += _comment(item.metadata["description"], "  ", "##" if commented else "#")
            lines.append(f"  {'#' * commented}{line}")
    return "\n".join(lines) + "\n\n" + _OVERRIDES


def schema_text() -> str:
    """A JSON schema, for editors that check YAML as it is typed."""
    schema: dict[str, Any] = settings_adapter().json_schema()
    per_sample = {key: schema[key] for key in ("type", "properties", "additionalProperties")}
    schema["properties"] = schema["properties"] | {
        "samples": {"type": "string"},
        "overrides": {"type": "object", "additionalProperties": per_sample},
    }
    return json.dumps(schema, indent=1, sort_keys=True) + "\n"


def _comment(text: str, indent: str, mark: str = "#") -> list[str]:
    lead = f"{indent}{mark} "
    return textwrap.wrap(text, 100, initial_indent=lead, subsequent_indent=lead)
