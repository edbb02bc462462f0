"""Which jobs share an allocation on a cluster."""

import re
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

FRAME_SCRIPTS = ("read_frames", "detect_objects")
# Snakemake can add these up over a group. In any other, such as a partition, its jobs must agree.
_AMOUNT = re.compile(r"(mem|disk)(_mi?b)?|runtime")


def group_rules(rules: Sequence[Any], set_resources: Mapping[str, Mapping[str, Any]]) -> None:
    """A sample's short jobs form one group, and its frames another.

    A step for several samples joins their group, as a group cannot wait for a job outside it that
    waits for the group. If the user sets one step apart, its whole group goes as single jobs.
    """
    groups: dict[str, list[Any]] = {}
    for rule in rules:
        if rule.wildcard_names and rule.group is None:
            name = "frames" if Path(rule.script or "").stem in FRAME_SCRIPTS else "sample"
            groups.setdefault(name, []).append(rule)
    for name, members in groups.items():
        if all(_AMOUNT.fullmatch(key) for r in members for key in set_resources.get(r.name, ())):
            for rule in members:
                rule.group = name
