"""Numbers as people read them."""

import math


def three_figures(value: float | str | None) -> str:
    """Three significant figures with no exponent; a dash where there is no value."""
    number = math.nan if value is None or value == "" else float(value)
    if not math.isfinite(number):
        return "-"
    number = float(f"{number:.3g}")
    decimals = 2 - math.floor(math.log10(abs(number))) if number else 0
    return f"{round(number, decimals):.{max(decimals, 0)}f}"


def with_limits(value: float | str, low: float | str, high: float | str) -> str:
    """A figure, with its interval in brackets if it has one."""
    if three_figures(low) == "-":
        return three_figures(value)
    return f"{three_figures(value)} ({three_figures(low)}-{three_figures(high)})"
