"""A campaign's samples, each with its row of the sheet and its own settings."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from difflib import get_close_matches
from pathlib import Path
from typing import Any

from chordwise.campaign.config import CONFIG_NAME, read_config
from chordwise.campaign.settings import Settings
from chordwise.campaign.sheet import TIME_COLUMNS, SampleRow, read_sheet
from chordwise.core.errors import InputError
from chordwise.core.methods import methods_for


@dataclass(frozen=True)
class Sample:
    row: SampleRow
    settings: Settings

    @property
    def methods(self) -> list[str]:
        cld, diffraction = bool(self.row.cld), bool(self.row.diffraction)
        return methods_for(cld=cld, shapes=self.has_shapes, diffraction=diffraction)

    @property
    def has_trend(self) -> bool:
        return self.row.cld is not None and self.row.mode == "series"

    @property
    def has_image_trend(self) -> bool:
        return self.row.cld is None and self.row.images is not None and self.row.mode == "series"

    @property
    def has_either_trend(self) -> bool:
        return self.has_trend or self.has_image_trend

    @property
    def period(self) -> dict[str, str]:
        """The sheet's cells that pick a part of the run, where they are filled."""
        return {column: text for column in TIME_COLUMNS if (text := getattr(self.row, column))}

    @property
    def has_shapes(self) -> bool:
        return bool(self.row.images or self.row.particles)

    @property
    def is_single(self) -> bool:
        return self.row.mode == "single"

    @property
    def has_solids(self) -> bool:
        return bool(self.row.images and (self.row.images_right or self.settings.crystal.given))

    @property
    def has_facets(self) -> bool:
        return self.has_solids or self.settings.crystal.given


@dataclass(frozen=True)
class Campaign:
    samples: dict[str, Sample]
    warnings: tuple[str, ...]
    settings: Settings  # before any sample's overrides


def load_campaign(folder: Path, extra_config: Mapping[str, Any] | None = None) -> Campaign:
    """Check the settings, then the sheet. The samples' own files are checked as they are read."""
    config = read_config(folder / CONFIG_NAME, extra_config)
    sheet_path = folder / config.sheet
    sheet = read_sheet(sheet_path, folder)
    samples = {
        row.name: Sample(row, config.overrides.get(row.name, config.settings))
        for row in sheet.samples
    }
    for name in config.overrides.keys() - samples.keys():
        raise InputError(
            folder / CONFIG_NAME,
            f"{config.sheet} has no sample of this name",
            f"Did you mean '{get_close_matches(name, samples, 1, 0)[0]}'?",
            f"overrides.{name}",
        )
    for name, sample in samples.items():
        if not sample.methods:
            remedy = "Give it a cld, images, particles or diffraction"
            raise InputError(
                sheet_path, f"'{name}' has no usable data", remedy, f"row {sample.row.row}"
            )
    samples = {name: _for_solids(sample, folder) for name, sample in samples.items()}
    return Campaign(_with_logs_for_kinetics(samples), tuple(sheet.warnings), config.settings)


def _for_solids(sample: Sample, folder: Path) -> Sample:
    """Checked for what solids need. A growth cell's crystal stays in place, yet is no dirt."""
    name, detection = sample.row.name, sample.settings.detection
    if sample.row.images_right and detection.masks:
        cause = f"'{name}' has two cameras, and masks can stand for only one"
        raise InputError(folder / CONFIG_NAME, cause, "Use a detector", "detection.masks")
    if not sample.is_single:
        return sample
    if not sample.settings.crystal.given:
        cause = f"'{name}' is a single crystal, whose forms are not known"
        remedy = "Give its cell, point_group and forms, or its cif"
        raise InputError(folder / CONFIG_NAME, cause, remedy, "crystal")
    detection = replace(detection, max_still_frames=0)
    return replace(sample, settings=replace(sample.settings, detection=detection))


def _with_logs_for_kinetics(samples: dict[str, Sample]) -> dict[str, Sample]:
    """A solubility asks for kinetics. If no process table is named, the sheet's logs are those."""
    if any(sample.settings.morphology.process_table for sample in samples.values()):
        return samples

    def with_log(sample: Sample) -> Sample:
        morphology = sample.settings.morphology
        if not (sample.row.log and sample.has_trend and morphology.solubility_g_per_kg):
            return sample
        morphology = replace(morphology, process_table=sample.row.log.as_posix())
        return replace(sample, settings=replace(sample.settings, morphology=morphology))

    return {name: with_log(sample) for name, sample in samples.items()}
