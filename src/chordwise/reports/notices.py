"""What stands in for the report when there is no current one."""

from collections.abc import Mapping
from pathlib import Path

from chordwise.core.atomic import write_text

_MARK = 'id="not-current"'
_BANNER = (
    f'<p class="failure" {_MARK} style="position: sticky; top: 0; z-index: 9">'
    "<b>Out of date.</b> Inputs or settings have changed since this report was made. "
    "Its figures are the old ones.</p>"
)


def is_marked(report: Path) -> bool:
    """Whether the page says that it is not a current report."""
    return _MARK.encode() in report.read_bytes()


def mark_out_of_date(report: Path) -> None:
    if report.exists() and not is_marked(report):
        page = report.read_text(encoding="utf-8", errors="replace")
        write_text(report, page.replace("<body>", f"<body>\n{_BANNER}", 1))


def write_failure_page(path: Path, failures: Mapping[str, str], links: Mapping[str, str]) -> None:
    """Only what failed. `links` holds the words for each address that is still of use."""
    from chordwise.reports.html import write_page

    write_page("failures.html", path, failures=failures, links=links)
