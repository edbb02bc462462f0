"""How far back from a given scan a run's count and sizes stay the same."""

import numpy as np
from scipy.ndimage import median_filter

from chordwise.chords.signals import scatter
from chordwise.core.arrays import Floats

FEWEST_FOR_NOISE, NOISE_SCANS = 8, 100
FEWEST_LEVEL = 10
STANDARD_ERRORS = 3.5
# Changes of the count, the mean and the breadth that are too small to matter, however sure.
NEGLIGIBLE = np.array([0.02, 0.005, 0.003])
STEP_CHI_SQUARE = 20


def steady_scans(signals: Floats) -> int:
    """How many of the last rows of `count_and_sizes` show one slurry. At least one does."""
    if len(signals) < FEWEST_FOR_NOISE:
        return 1
    noise = np.maximum(scatter(signals[-NOISE_SCANS:]), NEGLIGIBLE / 10)
    back = (signals[::-1] - signals[-1]) / noise
    # One stray scan ends no steady stretch.
    between = median_filter(back, (3, 1), mode="nearest")
    back = np.where(abs(back - between) > STANDARD_ERRORS, between, back)
    agreeing = _agreeing(back, NEGLIGIBLE / noise)
    if agreeing == len(back):
        return agreeing
    # A mean is slow to notice a change, so it has run past the place where that began.
    fewest = agreeing // 2 if agreeing > 2 * FEWEST_LEVEL else 1
    steady = min(agreeing, _level_part(back[: agreeing + max(12, agreeing // 4)], fewest))
    # A change that dies away is no straight line, and leaves its tail in the level part.
    while steady > FEWEST_LEVEL and _ends_off_level(back[:steady], NEGLIGIBLE / noise):
        steady = _level_part(back[:steady], steady // 2)
    return steady


def has_levelled_off(signals: Floats, steady: int) -> bool:
    """Whether the last `steady` rows change clearly less than as many before them did."""
    if steady < FEWEST_LEVEL or len(signals) - steady < 3:
        return False
    level, before = signals[-steady:], signals[-2 * steady : -steady]
    noise = np.maximum(scatter(level), NEGLIGIBLE / 10)
    drift = abs(np.polyfit(np.linspace(0, 1, steady), level, 1)[0])
    most_drift = drift + 2 * noise * np.sqrt(12 / steady)
    earlier = np.array([part.mean(axis=0) for part in np.array_split(before, 3)])
    change = abs(earlier - level.mean(axis=0)).max(axis=0)
    clear = change > np.maximum(4 * NEGLIGIBLE, 5 * noise / np.sqrt(len(before) // 3))
    return bool(np.any(clear & (most_drift < change / 2)))


def scans_before_dissolving(totals: Floats) -> int:
    """Of a run that ends in clear solution, how many scans come before the count's last fall."""
    smooth, index = median_filter(totals, 5, mode="nearest"), np.arange(len(totals))
    # Each scan is compared with one as far before it as the end is after it.
    earlier = smooth[np.maximum(2 * index - len(totals) - 4, 0)]
    return int(np.flatnonzero(smooth >= 0.98 * earlier)[-1]) + 1


def _agreeing(back: Floats, negligible: Floats) -> int:
    """The most rows whose mean agrees with that of any fewer. The rows have unit noise."""
    sizes = np.unique(np.geomspace(1, len(back), 80).round().astype(int))
    means = back.cumsum(axis=0)[sizes - 1] / sizes[:, None]
    error = np.sqrt(abs(1 / sizes[:, None] - 1 / sizes))
    differs = abs(means[:, None] - means) > STANDARD_ERRORS * error[..., None] + negligible
    broken = np.tril(differs.any(axis=2)).any(axis=1)
    return int(sizes[broken.argmax() - 1]) if broken.any() else len(back)


def _ends_off_level(back: Floats, negligible: Floats) -> bool:
    sizes = np.arange(1, len(back) // 4 + 1)[:, None]
    ends = back[::-1][: len(sizes)].cumsum(axis=0) / sizes - back[: -len(sizes)].mean(axis=0)
    return bool(np.any(abs(ends) > STANDARD_ERRORS / np.sqrt(sizes) + negligible))


def _level_part(back: Floats, fewest: int) -> int:
    """The first rows that are level, where a line or else a step leads away from them."""
    rows = len(back)
    level = np.arange(fewest, rows)
    after, centred = (rows - level).astype(float), back - back.mean(axis=0)
    sums = centred[::-1].cumsum(axis=0)[::-1]
    by_step, by_ramp = sums[level], sums[::-1].cumsum(axis=0)[::-1][level]
    ramp_sum = after * (after + 1) / 2
    ramp_square = ramp_sum * (2 * after + 1) / 3 - ramp_sum**2 / rows
    step_square, cross = after - after**2 / rows, ramp_sum * (1 - after / rows)
    bend_gain = (by_ramp**2).sum(axis=1) / ramp_square
    left = by_step - (cross / ramp_square)[:, None] * by_ramp
    step_gain = (left**2).sum(axis=1) / np.maximum(step_square - cross**2 / ramp_square, 1e-6)
    return int(level[np.argmax(bend_gain + np.maximum(step_gain - STEP_CHI_SQUARE, 0))])
