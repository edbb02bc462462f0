"""The Snakemake command behind `chordwise run`."""

import re
import sys
from collections.abc import Sequence
from importlib.util import find_spec
from itertools import pairwise
from pathlib import Path

from chordwise.core.errors import InputError
from chordwise.core.installation import snakefile

# Set for Snakemake by `chordwise run`, which holds the campaign's lock and clears up afterwards.
SUPERVISED = "CHORDWISE_SUPERVISED"
# Options with which Snakemake answers a question instead of running jobs.
_QUESTION = re.compile(
    r"-[pqrkfF]*n[pqrkfF]*|-[SDlv]|--(dry-?run|lint|list.*|.*summary|dag|.*graph|d3dag|report.*"
    r"|unlock|version|delete-.*|cleanup-.*|print-compilation|archive|containerize)(=.*)?"
)
_STOPS_EARLY = re.compile(r"-[UOt]|--(until|omit-from|touch|allowed-rules|batch)")


def workflow_root() -> Path:
    """The folder with the Snakefile: inside an installed package, or the checkout."""
    return Path(snakefile()).parent


def is_question(options: Sequence[str]) -> bool:
    return any(_QUESTION.fullmatch(option) for option in options)


def is_partial(options: Sequence[str]) -> bool:
    """Whether they ask for less than the whole campaign, which leaves its summary out of date."""
    rules = {path.stem for path in (workflow_root() / "scripts").glob("*.py")}
    forcing = False
    for option in options:
        if option.startswith("-"):
            forcing = option in ("-R", "--forcerun")
        is_target = option in rules or "results" in Path(option).parts
        if _STOPS_EARLY.match(option) or (is_target and not forcing):
            return True
    return False


def snakemake_command(folder: Path, options: Sequence[str]) -> list[str]:
    """The user's options come last, so that they win."""
    return [
        # -P: a user's own Python files must not stand in for modules of the same name.
        *(sys.executable, "-P", "-X", "utf8", "-m", "chordwise.campaign.warm_snakemake"),
        *("--snakefile", snakefile(), "--directory", str(folder.resolve())),
        # The default scheduler starts a solver for each choice, which costs more than it saves.
        *("--scheduler", "greedy", "--rerun-incomplete", "--keep-going"),
        *_with_slurm_profile(options),
    ]


def _with_slurm_profile(options: Sequence[str]) -> list[str]:
    """`--profile slurm` means the one that comes with chordwise, unless the user has their own."""
    words = [
        w
        for option in options
        for w in (option.split("=") if option == "--profile=slurm" else [option])
    ]
    for place, pair in enumerate(pairwise(words), start=1):
        if pair == ("--profile", "slurm") and not _has_profile("slurm"):
            if not find_spec("snakemake_executor_plugin_slurm"):
                remedy = "Add it with 'pip install snakemake-executor-plugin-slurm'"
                raise InputError("--profile slurm", "the Slurm plugin is not installed", remedy)
            words[place] = str(workflow_root() / "workflow/profiles/slurm")
    return words


def _has_profile(name: str) -> bool:
    from snakemake.cli import get_profile_dir

    return get_profile_dir(name) is not None
