"""Settings of the optional stages on faceted growth."""

from collections.abc import Mapping
from dataclasses import dataclass, fields
from typing import Any, Literal

from chordwise.errors import InputError
from chordwise.setting import Section, setting

PREFIX = "morphology."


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
    crystal: Literal["rod", "kdp"] = setting(
        "rod", "A square prism with flat ends (rod) or with pointed ends (kdp)"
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

    def only(self, *names: str) -> dict[str, Any]:
        """These settings under their full keys, so that a rule reruns for no others."""
        return {f"{PREFIX}{name}": getattr(self, name) for name in names}

    @classmethod
    def restored(cls, values: Mapping[str, Any]) -> "MorphologySettings":
        return cls(**{k.removeprefix(PREFIX): v for k, v in values.items() if k.startswith(PREFIX)})


MODEL_KEYS = ("solubility_g_per_kg", "crystal")
RECIPE_KEYS = tuple(f.name for f in fields(MorphologySettings) if f.name != "process_table")


def refusal(key: str, cause: str, remedy: str) -> InputError:
    return InputError("config.yaml", cause, remedy, PREFIX + key)
