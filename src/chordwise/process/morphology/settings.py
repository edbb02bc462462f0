"""Settings of the optional stages on faceted growth."""

# ruff: noqa: RUF009 (it does not see that the alias is immutable)

from collections.abc import Mapping
from dataclasses import dataclass, fields
from typing import Any, Literal

from chordwise.core.errors import InputError
from chordwise.core.setting import Section, setting

PREFIX = "morphology."
BySide = Mapping[Literal["width", "length"], float]


@dataclass(frozen=True)
class MorphologySettings(Section):
    """Growth kinetics from measured runs, and a cooling recipe for a target shape."""

    process_table: str | None = setting(
        None,
        "A series sample's table of time, temperature and concentration, named under overrides. "
        "Kinetics are fitted to the samples that have one",
    )
    solubility_g_per_kg: Mapping[float, float] | None = setting(
        None, "Solubility per kg of solvent at temperatures in C, as in {20: 244, 30: 289.5}"
    )
    crystal: Literal["rod", "kdp", "structure"] = setting(
        "rod",
        "A square prism with flat ends (rod) or with pointed ends (kdp), or the habit that the "
        "section crystal gives (structure)",
    )
    target_aspect_ratio: float | None = setting(
        None, "Mean width / length that the recipe aims for. Null makes no recipe", gt=0, le=1
    )
    start_like_sample: str | None = setting(
        None, "The run whose seeds, solution and first temperature the recipe has; null: the first"
    )
    batch_time_min: float | None = setting(
        None, "Length of the recipe, minutes; null: that of the run that it starts like", gt=0
    )
    lowest_temperature_c: float | None = setting(
        None, "The recipe stays above this, C; null: the lowest of the runs"
    )
    max_cooling_c_per_min: float | None = setting(
        None, "The recipe's fastest cooling, C per minute; null: the fastest of the runs", gt=0
    )
    min_yield_share: float = setting(
        0.9, "Share to crystallise of what the lowest temperature could give", ge=0, lt=1
    )
    additive_mg_per_kg: float = setting(
        0.0, "An additive that the recipe's batch has and the runs lacked, mg/kg of solvent", ge=0
    )
    additive_adsorption_kg_per_mg: BySide | None = setting(
        None, "Its Langmuir constants on the faces that set each size: {width: 0.2, length: 0.01}"
    )
    additive_effectiveness: BySide | None = setting(
        None,
        "The share of the growth that a full cover stops (Kubota-Mullin): {width: 1, length: 1}",
    )
    nucleation_per_kg_s: float = setting(
        0.0,
        "New crystals in the recipe's batch per kg of solvent and second, at a supersaturation of "
        "1 and with 1 g/kg of crystals",
        ge=0,
    )
    nucleation_order: float | None = setting(
        None, "Nucleation goes as the supersaturation, (c - c*) / c*, to this power", ge=0.5, le=20
    )
    nucleation_solids_order: float = setting(
        0.0, "And as the crystals' mass to this power; 0 for primary nucleation", ge=0, le=3
    )
    crystal_density_kg_m3: float | None = setting(
        None, "Density of the crystals, kg/m3; nucleation needs it", ge=100, le=25000
    )
    closed_loop_growth_factors: BySide | None = setting(
        None,
        "Simulates feedback control of a batch that grows this many times as fast as fitted: "
        "{width: 1, length: 0.8}. Null simulates none",
    )
    closed_loop_interval_min: float | None = setting(
        None, "Minutes between the simulated loop's measurements; null: 1/60 of the batch", gt=0
    )
    closed_loop_noise_percent: float = setting(
        1.0, "Standard deviation of the mean sizes that the simulated loop is given, %", ge=0, le=10
    )
    supersaturation_set_point: float | None = setting(
        None, "Simulates cooling that holds (c - c*) / c* at this value. Null: none", gt=0, le=4
    )
    supersaturation_noise_percent: float = setting(
        0.1, "Standard deviation of the concentrations that this control is given, %", ge=0, le=10
    )

    @property
    def has_trial(self) -> bool:
        return bool(self.closed_loop_growth_factors or self.supersaturation_set_point)

    def only(self, *names: str) -> dict[str, Any]:
        """These settings under their full keys, so that a rule reruns for no others."""
        return {PREFIX + name: getattr(self, name) for name in names}

    @classmethod
    def restored(cls, values: Mapping[str, Any]) -> "MorphologySettings":
        return cls(**{k.removeprefix(PREFIX): v for k, v in values.items() if k.startswith(PREFIX)})


MODEL_KEYS = ("solubility_g_per_kg", "crystal")
LOOP_KEYS = tuple(f.name for f in fields(MorphologySettings) if f.name != "process_table")
RECIPE_KEYS = tuple(key for key in LOOP_KEYS if not key.startswith(("closed_loop", "supersat")))


def refusal(key: str, cause: str, remedy: str) -> InputError:
    return InputError("config.yaml", cause, remedy, PREFIX + key)
