"""validation.csv, and the page that goes with it."""

from collections.abc import Mapping
from pathlib import Path

from chordwise.reports.html import embedded_panels, write_page
from chordwise.reports.sample_figures import save_panels
from chordwise.reports.tables import write_csv
from chordwise.validation.checks import Outcome


def write_validation(folder: Path, outcomes: Mapping[str, Outcome]) -> Path:
    """Return the page's path."""
    rows = (
        {"case": name, **vars(check), "passed": str(check.passed).lower()}
        for name, outcome in outcomes.items()
        for check in outcome.checks
    )
    write_csv(folder / "validation.csv", rows)
    panels = {}
    for name, outcome in outcomes.items():
        save_panels(outcome.panels, folder / "validation_figures" / name)
        panels[name] = embedded_panels(folder / "validation_figures" / name)
    write_page("validation.html", folder / "validation.html", outcomes=outcomes, panels=panels)
    return folder / "validation.html"
