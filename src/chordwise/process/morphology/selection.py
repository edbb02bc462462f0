"""Which samples of a campaign are growth runs. It is asked at every start, so it imports little."""

from collections.abc import Collection, Mapping
from dataclasses import replace
from itertools import pairwise

from chordwise.core.errors import InputError
from chordwise.geometry.settings import CrystalSettings
from chordwise.process.morphology.settings import MorphologySettings, refusal

# What each of these settings, once it is given, cannot do without.
NEEDS = {
    "additive_mg_per_kg": (
        "target_aspect_ratio",
        "additive_adsorption_kg_per_mg",
        "additive_effectiveness",
    ),
    "nucleation_per_kg_s": ("target_aspect_ratio", "nucleation_order", "crystal_density_kg_m3"),
    "closed_loop_growth_factors": ("target_aspect_ratio",),
    "supersaturation_set_point": ("target_aspect_ratio",),
}
RANGES_BY_SIDE = {
    "additive_adsorption_kg_per_mg": (0, 1e6),
    "additive_effectiveness": (0, 100),
    "closed_loop_growth_factors": (0.25, 4),
}


def growth_runs(
    campaign: MorphologySettings,
    samples: Mapping[str, MorphologySettings],
    series: Collection[str],
    failed: Collection[str],
) -> list[str]:
    """The samples with a process table, once the settings are known to make sense together."""
    for name, own in samples.items():
        place = f"overrides.{name}.morphology"
        if name not in series:  # a growth cell can hold another substance
            own = replace(own, solubility_g_per_kg=campaign.solubility_g_per_kg)
        if replace(own, process_table=campaign.process_table) != campaign:
            cause = "only process_table can differ between samples"
            raise InputError("config.yaml", cause, "Move the rest up to 'morphology:'", place)
        if own.process_table != campaign.process_table and own.process_table and name not in series:
            cause = "a process table needs a series of chord length scans"
            raise InputError("config.yaml", cause, "Give the sample a cld and mode series", place)
    _check_extras(campaign)
    runs = [name for name in series if samples[name].process_table]
    if not runs:
        if (campaign.target_aspect_ratio or campaign.process_table) and not failed:
            remedy = "Name one under overrides for each series sample"
            raise refusal("process_table", "no series sample has a process table", remedy)
        return []
    check_solubility(campaign.solubility_g_per_kg or {})
    if campaign.start_like_sample not in (None, *runs, *failed):
        cause = f"'{campaign.start_like_sample}' is no sample with a process table"
        raise refusal("start_like_sample", cause, f"Choose from {', '.join(runs)}")
    return runs


def runs_of_one_structure(
    campaign: MorphologySettings, runs: Mapping[str, CrystalSettings]
) -> list[str]:
    """The runs, if the kinetics take their habit from the section `crystal`."""
    if campaign.crystal != "structure":
        return []
    if len(set(runs.values())) > 1 or not all(crystal.given for crystal in runs.values()):
        remedy = "Describe it once for the campaign, under 'crystal:'"
        raise refusal("crystal", "'structure' needs the same crystal for every run", remedy)
    return list(runs)


def _check_extras(settings: MorphologySettings) -> None:
    for key, needed in NEEDS.items():
        missing = [name for name in needed if getattr(settings, name) is None]
        if getattr(settings, key) and missing:
            raise refusal(key, f"it needs {' and '.join(missing)}", "Give that too, or remove it")
    for key, (low, high) in RANGES_BY_SIDE.items():
        values = getattr(settings, key)
        if values is not None and sum(low <= value <= high for value in values.values()) != 2:
            cause = f"it needs a value from {low:g} to {high:g} for the width and for the length"
            raise refusal(key, cause, "Write both, as in {width: 1, length: 0.8}")


def check_solubility(points: Mapping[float, float]) -> None:
    remedy = "Give g per kg of solvent at two or more temperatures, as in {20: 244, 30: 289.5}"
    if len(points) < 2:
        raise refusal("solubility_g_per_kg", "the kinetics need a solubility curve", remedy)
    if any(low >= high for low, high in pairwise([0, *(points[t] for t in sorted(points))])):
        raise refusal(
            "solubility_g_per_kg", "it must be positive and rise with temperature", remedy
        )
