"""Settings of the bayes estimator."""

from dataclasses import dataclass

from chordwise.core.setting import Section, setting


@dataclass(frozen=True)
class ProbeSettings(Section):
    """How the probe departs from geometry. Null learns a value from the data."""

    split_share: float | None = setting(
        None,
        "Declares a geometric probe, which splits this share of the chords in two and no more",
        ge=0,
        le=1,
    )
    half_seen_chord_um: float | None = setting(
        None, "Chord length at which the probe misses every second chord, um; 0 for no loss", ge=0
    )
    calibration: str | None = setting(
        None, "A calibration.nc from another campaign, made with this probe and this material"
    )
    calibrate_on_reference: bool = setting(
        False, "Learn the response from the sheet's reference, which then validates nothing"
    )


@dataclass(frozen=True)
class SeriesSettings(Section):
    """Samples whose mode is series."""

    average_scans: int = setting(1, "Scans in the moving average around each scan", ge=1)
    growth_window_scans: int | None = setting(
        None, "Scans in a fixed window for growth rates. Null chooses a time from the noise", ge=2
    )
