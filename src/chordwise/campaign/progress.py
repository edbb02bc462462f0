"""Snakemake's output, reduced to a progress bar."""

import re
from collections.abc import Iterable
from typing import TextIO

PROGRESS_MARK = "chordwise progress: "
_STEPS = re.compile(r"(\d+) of (\d+) steps \(")
PLAIN_REPORTS = 10


def follow(lines: Iterable[str], log: TextIO) -> None:
    """Copy the lines to the log. Show a bar on a terminal, and a few plain lines elsewhere."""
    from tqdm import tqdm

    layout = "{desc}: {n}/{total} steps |{bar}| {elapsed}{postfix}"
    with tqdm(desc="Running", bar_format=layout, total=0, disable=None, leave=False) as bar:
        reported = 0
        for line in lines:
            log.write(line)
            log.flush()
            if line.startswith(PROGRESS_MARK):
                bar.set_postfix_str(line.removeprefix(PROGRESS_MARK).strip())
            elif steps := _STEPS.match(line):
                bar.n, bar.total = map(int, steps.groups())
                bar.set_postfix_str("")
                if bar.disable and bar.n * PLAIN_REPORTS // bar.total > reported:
                    reported = bar.n * PLAIN_REPORTS // bar.total
                    print(f"{bar.n} of {bar.total} steps done", flush=True)
