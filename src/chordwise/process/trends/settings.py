"""The `scans` and `log` sections of config.yaml."""

from dataclasses import dataclass

from chordwise.core.setting import Section, setting


@dataclass(frozen=True)
class ScanSettings(Section):
    """Which of a probe's scans are used."""

    screen: bool = setting(
        True, "Leave out scans of clear solution, of a lifted probe, and of bursts of bubbles"
    )


@dataclass(frozen=True)
class LogSettings(Section):
    """The process log that the sample sheet names."""

    temperature_column: str | None = setting(
        None, "The header of the slurry's temperature. Null chooses it by its name"
    )
    plot_columns: tuple[str, ...] = setting(
        (), "Headers of other columns to plot beside the trend, as in [Stirrer, pH]"
    )
    clock_offset_s: float = setting(
        0.0, "Seconds added to the log's times, to match them to the probe's", ge=-2e9, le=2e9
    )
