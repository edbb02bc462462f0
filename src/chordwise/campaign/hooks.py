"""What the Snakefile does to its rules, and before and after a run."""

import os
import sys
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from chordwise.campaign.command import SUPERVISED
from chordwise.campaign.freshness import Freshness
from chordwise.campaign.groups import group_rules
from chordwise.campaign.housekeeping import drop_old_caches, retire_outdated, sample_of
from chordwise.campaign.isolation import note_launcher
from chordwise.campaign.lock import is_locked_by_snakemake
from chordwise.campaign.out_of_date import drop_superseded, keep_copies, withdraw_stale
from chordwise.campaign.plan import Plan
from chordwise.core.errors import storage_error


class Hooks:
    """`rules` are those of chordwise alone, among all that Snakemake's `workflow` has."""

    def __init__(self, workflow: Any, plan: Plan, rules: Sequence[Any]) -> None:
        self._workflow, self._plan = workflow, plan
        self._freshness = Freshness(rules, decides=workflow.is_main_process)
        group_rules(rules, workflow.resource_settings.overwrite_resources)
        note_launcher()
        self._supervised = bool(os.environ.get(SUPERVISED)) and workflow.is_main_process
        if self._supervised and not is_locked_by_snakemake(Path()):
            # Here and not on start, which Snakemake skips if the targets asked for are current.
            self._keep_stale_answers()

    def on_start(self) -> None:
        plan = self._plan
        if self._workflow.non_local_exec:
            plan.refuse_names_that_a_shell_would_read()
        if not self._supervised:
            self._keep_stale_answers()
        retire_outdated(Path(), self._answers(), plan.samples)
        drop_old_caches(Path(), plan.library)

    def on_end(self) -> None:
        """`chordwise run` does this itself, after its last pass."""
        if not self._supervised:
            for error in withdraw_stale(Path()):
                print(f"Error: {storage_error(error, 'results')}", file=sys.stderr)
            drop_superseded(Path(), ())

    def _answers(self) -> set[str]:
        plan = self._plan
        figures = ("results/figures", *plan.each("results/{sample}/figures"))
        return {*plan.targets, *plan.sections, *plan.all_results(), *figures}

    def _keep_stale_answers(self) -> None:
        def is_planned(output: str) -> bool:
            owner = sample_of(Path(output))
            return not owner or owner in self._plan.samples

        keep_copies(Path(), self._freshness.stale(self._answers(), is_planned))
