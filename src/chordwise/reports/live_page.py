"""The report while a run is watched.

A page that is opened from disk may load scripts from beside it, though not data. So the news is a
small script, which the page loads every second. No server is needed.
"""

import re
import time
import zlib
from collections.abc import Mapping
from importlib.resources import files
from pathlib import Path
from typing import Any

from jinja2.utils import htmlsafe_json_dumps

from chordwise.core.atomic import write_text

NEWS = ".live.js"
_ADDED = re.compile(r'<script id="live">.*?</script>', re.DOTALL)


class LivePage:
    def __init__(self, path: Path) -> None:
        self._path, self._page, self._edition, self._made = path, "", 0, ""

    def adopt(self) -> None:
        """Take up the page that a whole run has left."""
        self._page, self._made = self._plain(), time.strftime("%H:%M:%S")
        self._edition = zlib.crc32(self._page.encode())

    def show(self, added: Mapping[str, Mapping[str, Any]]) -> None:
        """`added` is the `trend_data` of each series' newer rows. An open page just takes them."""
        if not self._page:
            return
        trends = [{"name": name, **data} for name, data in added.items()]
        times = {"made": self._made, "updated": time.strftime("%H:%M:%S")}
        news = htmlsafe_json_dumps({"edition": self._edition, **times, "trends": trends})
        script = (files("chordwise.reports") / "templates/live.js").read_text(encoding="utf-8")
        before, end, after = self._page.rpartition("</body>")
        follower = f'<script id="live">{script}followRun("{NEWS}", {news});</script>'
        write_text(self._path, before + follower + end + after)
        write_text(self._path.with_name(NEWS), f"takeNews({news});")

    def close(self) -> None:
        """Leave the page as a run without watching does. An open one then reloads a last time."""
        if page := self._plain():
            write_text(self._path, page)
        self._path.with_name(NEWS).unlink(missing_ok=True)

    def _plain(self) -> str:
        return _ADDED.sub("", self._path.read_bytes().decode()) if self._path.exists() else ""
