"""Settings of the comparison with an offline measurement."""

from dataclasses import dataclass
from typing import Literal

from chordwise.core.setting import Section, setting


@dataclass(frozen=True)
class ReferenceSettings(Section):
    """Comparing results with the sheet's reference."""

    record_name: str | None = setting(
        None, "Of a file with several samples, the records of this name; * stands for any text"
    )
    record_number: int | None = setting(
        None, "Or the one record at this position, as chordwise inspect counts them", ge=1
    )
    size_basis: Literal["auto", "sphere_diameter", "length", "width"] = setting(
        "auto", "auto (by the file's label), sphere_diameter, length or width: what it measured"
    )
    d50_tolerance_percent: float = setting(10.0, "Largest accepted difference in d50, %", gt=0)
    d10_d90_tolerance_percent: float = setting(
        15.0, "Largest accepted difference in d10 and in d90, %", gt=0
    )
    distance_tolerance_percent: float = setting(
        15.0, "Largest accepted mean difference in size over all percentiles, %", gt=0
    )
