"""What the Snakefile asks of a campaign: targets, inputs and params, as plain values."""

import os
import re
import shlex
import subprocess
import sys
from collections.abc import Callable, Mapping
from dataclasses import asdict
from functools import cache
from pathlib import Path
from typing import Any

from chordwise.campaign.digests import input_digest, library_digest, masks_digest
from chordwise.campaign.failures import WITHOUT_FAILED, record_failure, recorded_failures
from chordwise.campaign.patterns import matching_files
from chordwise.campaign.samples import Sample, load_campaign
from chordwise.core.errors import InputError

PerSample = Callable[[Any], Any]  # of Snakemake's wildcards


def stage(name: str) -> str:
    """The file of an intermediate stage."""
    return f"results/{{sample}}/stages/{name}.nc"


def result(method: str) -> str:
    """The file of a method's answer."""
    return f"results/{{sample}}/{method}.nc"


def log_of(name: str) -> str:
    return f"logs/samples/{{sample}}/{name}.log"


class Plan:
    """The campaign in the working directory. Methods that return functions serve as rule inputs."""

    def __init__(self, extra_config: Mapping[str, Any]) -> None:
        try:
            campaign = load_campaign(Path(), extra_config)
        except InputError as error:
            sys.exit(f"Error: {error}")
        self.campaign_settings = campaign.settings
        self.warnings = list(campaign.warnings)
        self.failures = recorded_failures(Path()) if os.environ.get(WITHOUT_FAILED) else {}
        self.samples = {n: s for n, s in campaign.samples.items() if n not in self.failures}
        self.library = library_digest()
        self.targets: list[str] = []
        # Folders of panels for the report: results/SAMPLE/X for a sample, results/X for all.
        self.sections: list[str] = []
        self._digest = cache(input_digest)

    def of_sample(self, read: Callable[[Sample], Any]) -> PerSample:
        return lambda wildcards: read(self.samples[wildcards.sample])

    def settings(self, *sections: str, columns: tuple[str, ...] = ()) -> PerSample:
        """Only these sections and sheet columns, so that a change elsewhere reruns nothing."""

        def chosen(wildcards: Any) -> dict[str, Any]:
            sample = self.samples[wildcards.sample]
            names = (section.format(**wildcards) for section in sections)
            values = {name: asdict(getattr(sample.settings, name)) for name in names}
            return values | {column: getattr(sample.row, column) for column in columns}

        return chosen

    def source(self, column: str) -> PerSample:
        """The path and hash of what a sheet column points to.

        It is a param and not an input, so that its content alone decides on a rerun, and so that
        a missing file fails one sample and not the whole plan.
        """

        def hashed(sample: Sample) -> dict[str, str]:
            path = getattr(sample.row, column)
            paths = matching_files(path) if column == "cld" else [path]
            return {p.as_posix(): self._digest(p, frames=column == "images") for p in paths}

        return self.of_sample(hashed)

    def process_table(self, wildcards: Any) -> dict[str, str]:
        """As `source`, for the table that a sample's morphology settings name."""
        typed = self.samples[wildcards.sample].settings.morphology.process_table
        path = Path(str(typed).replace("\\", "/"))
        return {path.as_posix(): self._digest(path)}

    def masks(self, wildcards: Any) -> dict[str, str]:
        """The folder of a sample's masks with their hash, so that an edit reruns detection."""
        sample = self.samples[wildcards.sample]
        folder, frames = sample.settings.detection.masks, sample.row.images
        return {folder: masks_digest(Path(folder), frames)} if folder and frames else {}

    def where(self, condition: Callable[[Sample], object], pattern: str) -> PerSample:
        """This file for the samples that meet the condition, and none for the others."""

        def path(wildcards: Any) -> str | list[str]:
            return pattern.format(**wildcards) if condition(self.samples[wildcards.sample]) else []

        return path

    def named(self, condition: Callable[[Sample], object]) -> str:
        """A wildcard constraint that only the samples meeting the condition pass."""
        names = [re.escape(name) for name, sample in self.samples.items() if condition(sample)]
        return "|".join(names) or "(?!)"

    def results(self, wildcards: Any) -> list[str]:
        """A sample's answers, the recommended one first."""
        return self._results(wildcards.sample)

    def all_results(self) -> list[str]:
        return [path for name in self.samples for path in self._results(name)]

    def each(self, pattern: str, condition: Callable[[Sample], object] = bool) -> list[str]:
        return [pattern.format(sample=n) for n, s in self.samples.items() if condition(s)]

    def overridden_keys(self) -> dict[str, list[str]]:
        """For each sample, the settings in which it differs from the campaign."""
        usual = asdict(self.campaign_settings)
        return {
            name: [
                f"{section}.{key}"
                for section, values in asdict(sample.settings).items()
                for key, value in values.items()
                if value != usual[section][key]
            ]
            for name, sample in self.samples.items()
        }

    def refuse_names_that_a_shell_would_read(self) -> None:
        """Cluster plugins put the names into a command line inside double quotes."""
        for name in self.samples:
            if set(name) & set("$`'"):
                cause = "on a cluster, a sample's name cannot contain $, ` or '"
                error = InputError(
                    f"sample {name}", cause, "Rename it in the sheet, or run locally"
                )
                record_failure(Path(), "", str(error))
                sys.exit(f"Error: {error}")

    def _results(self, name: str) -> list[str]:
        methods = self.samples[name].settings.wanted(self.samples[name].methods)
        return [result(method).format(sample=name) for method in methods]


def allow_spaces_in_interpreter_path() -> None:
    """Snakemake puts sys.executable into shell commands unquoted."""
    if " " in sys.executable and Path(sys.executable).exists():
        quote = subprocess.list2cmdline if os.name == "nt" else shlex.join
        sys.executable = quote([sys.executable])
