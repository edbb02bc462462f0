"""Pages that stand alone: styles and figures are embedded, and all text is escaped."""

import base64
import json
import mimetypes
from pathlib import Path
from typing import Any

from jinja2 import Environment, PackageLoader, StrictUndefined

from chordwise.core.atomic import write_text
from chordwise.core.version import __version__
from chordwise.reports.numbers import three_figures
from chordwise.reports.sample_figures import INDEX
from chordwise.reports.warning_codes import classify


def embedded_panels(*folders: Path) -> list[dict[str, Any]]:
    """The figures that `save_panels` wrote there, each with its picture as a data address."""
    panels = []
    for folder in folders:
        for panel in json.loads((folder / INDEX).read_bytes()):
            content = base64.b64encode((folder / panel["file_name"]).read_bytes()).decode()
            kind = mimetypes.guess_type(panel["file_name"])[0]
            panels.append(panel | {"data": f"data:{kind};base64,{content}"})
    return panels


def write_page(template: str, path: Path, **values: Any) -> None:
    environment = Environment(
        loader=PackageLoader("chordwise.reports"),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters["three_figures"] = three_figures
    environment.filters["classify"] = classify
    write_text(path, environment.get_template(template).render(version=__version__, **values))
