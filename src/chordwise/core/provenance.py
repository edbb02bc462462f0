"""The settings and input hashes behind a stage or a folder of figures."""

from __future__ import annotations

import json
from collections.abc import Mapping
from dataclasses import asdict, dataclass, field
from pathlib import Path
from typing import Any

from chordwise.core.atomic import write_text

FILE_NAME = "provenance.json"


@dataclass
class Provenance:
    settings: dict[str, Any] = field(default_factory=dict)
    input_hashes: dict[str, str] = field(default_factory=dict)

    def __post_init__(self) -> None:
        # Keys that are numbers come back from a file as text, and must match when they do.
        self.settings = json.loads(json.dumps(self.settings))

    def attributes(self) -> dict[str, str]:
        """As netCDF attributes, which `include` reads back."""
        return {name: json.dumps(known, sort_keys=True) for name, known in asdict(self).items()}

    def include(self, attributes: Mapping[str, str]) -> None:
        for name, value in json.loads(attributes["settings"]).items():
            # A stage may have used, and recorded, only a part of a section.
            known = self.settings.get(name)
            self.settings[name] = known | value if isinstance(known, dict) else value
        self.input_hashes.update(json.loads(attributes["input_hashes"]))

    def save_in(self, folder: Path) -> None:
        write_text(folder / FILE_NAME, json.dumps(self.attributes()))

    def include_folder(self, folder: Path) -> None:
        self.include(json.loads((folder / FILE_NAME).read_bytes()))
