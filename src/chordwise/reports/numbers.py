"""Numbers as people read them."""

import math


def three_figures(value: float | str | None) -> str:
    """Three significant figures with no exponent; a dash where there is no value."""
    number = math.nan if value is None or value == "" else float(value)
    if not math.isfinite(number):
        return "-"
    decimals = 2 - math.floor(math.log10(abs(number))) if number else 0
    return f"{round(number, decimals):.{max(decimals, 0)}f}"
