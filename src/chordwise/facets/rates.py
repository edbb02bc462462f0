"""Each form's growth rate, and its growth law, from its distance against time."""

from collections.abc import Iterator

import numpy as np
import xarray as xr
from scipy.integrate import cumulative_trapezoid
from scipy.stats import t as student

from chordwise.core.arrays import Bools, Floats, labelled
from chordwise.core.caveats import with_warnings
from chordwise.facets.solids import ABSENT, MEASURED, OPEN

FEWEST_POINTS = 5
SCALE_ERROR = 0.005  # of a rate, from what the solid does not share with the outlines
ORDERS = np.linspace(0.2, 5, 481)
WIDEST_ORDERS = 1.0  # an order is determined if its interval is narrower, and inside ORDERS
RIVAL_SHARE = 0.05
RATE_COLUMNS = {
    "growth_um_s": ("um/s", "of the distance from the centre, while the form was measured"),
    "growth_low_um_s": ("um/s", "lower 95 % limit"),
    "growth_high_um_s": ("um/s", "upper 95 % limit"),
    "vanishes_s": ("s", "when its faces grow out"),
    "appears_s": ("s", "when its faces first show"),
}
LAW_COLUMNS = {
    "rate_um_s": ("um/s", "of twice the distance, at the reference supersaturation"),
    "rate_low_um_s": ("um/s", "lower 95 % limit"),
    "rate_high_um_s": ("um/s", "upper 95 % limit"),
    "order": ("1", "power of the supersaturation"),
    "order_low": ("1", "lower 95 % limit"),
    "order_high": ("1", "upper 95 % limit"),
}


def with_rates(solids: xr.Dataset) -> xr.Dataset:
    """A followed crystal, with a straight line through each form's measured distances."""
    time_s, rows, rivalled = solids["time_s"].values, [], []
    for name, form, used in _measured_forms(solids, np.ones(len(time_s), bool)):
        if used is None:
            rows.append(np.full(len(RATE_COLUMNS), np.nan))
            continue
        rate, reach, _ = _line(time_s[used], form.isel(object=used))
        others = np.polyfit(time_s[used], form["rival_um"].values[:, used].T, 1)[0]
        if np.ptp(others) > max(2 * reach, RIVAL_SHARE * abs(rate)):
            rivalled.append(name)
        limits = min(rate - reach, others.min()), max(rate + reach, others.max())
        rows.append(np.array([rate, *limits, *_life_s(time_s, form, used)]))
    result = solids.assign(_by_form(RATE_COLUMNS, rows))
    return with_warnings(result, _doubts(result, rivalled))


def with_laws(solids: xr.Dataset, log_s: Floats, supersaturation: Floats) -> xr.Dataset:
    """With rate * (s / reference)^order for each form, from a log on the frames' time axis."""
    time_s, rows = solids["time_s"].values, []
    covered = (log_s[0] <= time_s) & (time_s <= log_s[-1])
    moments_s = np.union1d(time_s, log_s[(log_s > time_s[0]) & (log_s < time_s[-1])])
    drive = np.interp(moments_s, log_s, supersaturation)
    at_frames = np.searchsorted(moments_s, time_s)
    # Nothing dissolves in the balance, so a law is fitted up to the first undersaturation.
    begun = np.cumsum(covered & (drive[at_frames] > 0)) > 0
    usable = covered & begun & (np.cumsum(begun & (drive[at_frames] < 0)) == 0)
    reference = float(f"{drive[at_frames][usable].mean():.2g}") if usable.any() else np.nan
    pace = (drive.clip(0) / reference) ** ORDERS[:, None]
    clocks_s = cumulative_trapezoid(pace, moments_s, initial=0)[:, at_frames]
    for _, form, used in _measured_forms(solids, usable):
        rows.append(
            np.full(len(LAW_COLUMNS), np.nan) if used is None else _law(clocks_s, form, used)
        )
    laws = solids.assign(_by_form(LAW_COLUMNS, rows))
    low, high = laws["order_low"].values, laws["order_high"].values
    determined = (high - low < WIDEST_ORDERS) & (low > ORDERS[0]) & (high < ORDERS[-1])
    laws = laws.assign(
        determined=labelled("form", determined, "1", "whether the data fix the order"),
        reference_supersaturation=labelled((), reference, "1", "at which rate_um_s holds"),
        supersaturation=labelled(
            "object", np.where(covered, drive[at_frames], np.nan), "1", "(c - c*) / c*"
        ),
    )
    messages = []
    if not usable.all():
        messages.append(
            f"Frames left out of the growth laws: {(~usable).sum()} of {len(usable)} lie outside "
            "the log's period, or outside its first stretch of supersaturation."
        )
    if loose := laws["form"].values[~determined].tolist():
        messages.append(
            f"Growth law not determined: {', '.join(loose)}. Vary the supersaturation by a factor "
            "of two or more while the crystal grows."
        )
    return with_warnings(laws, messages)


def _measured_forms(
    solids: xr.Dataset, usable: Bools
) -> Iterator[tuple[str, xr.Dataset, Bools | None]]:
    for name in solids["form"].values.tolist():
        form = solids.sel(form=name)
        used = usable & (form["state"].values == MEASURED)
        enough = len(np.unique(form["time_s"].values[used])) >= FEWEST_POINTS
        yield name, form, used if enough else None


def _by_form(columns: dict[str, tuple[str, str]], rows: list[Floats]) -> dict[str, tuple]:
    pairs = zip(columns.items(), np.transpose(rows), strict=True)
    return {name: labelled("form", values, *words) for (name, words), values in pairs}


def _line(clock_s: Floats, form: xr.Dataset) -> tuple[float, float, float]:
    """The slope of the distance, half its 95 % interval, and the independent points behind it."""
    distance_um, error_um = form["distance_um"].values, np.median(form["distance_error_um"].values)
    clock_s = clock_s - clock_s.mean()
    rate = clock_s @ distance_um / (clock_s @ clock_s)
    left_um = distance_um - distance_um.mean() - rate * clock_s
    memory = np.clip(left_um[1:] @ left_um[:-1] / max(left_um @ left_um, 1e-24), 0, 0.95)
    points = max(len(clock_s) * (1 - memory) / (1 + memory), FEWEST_POINTS)
    scatter = student.ppf(0.975, points - 2) * np.sqrt(left_um @ left_um / (points - 2))
    # A frame's error can also drift with the crystal's shape, which no scatter shows.
    unseen = 1.96 * np.hypot(SCALE_ERROR * rate, error_um / np.ptp(clock_s))
    return rate, float(np.hypot(scatter / np.linalg.norm(clock_s), unseen)), points


def _law(clocks_s: Floats, form: xr.Dataset, used: Bools) -> Floats:
    """At the right order the distance is straight against the integral of the law."""
    form, clocks_s = form.isel(object=used), clocks_s[:, used]
    clocks_s = clocks_s - clocks_s.mean(axis=1, keepdims=True)
    distance_um = form["distance_um"].values - form["distance_um"].values.mean()
    rates = clocks_s @ distance_um / (clocks_s**2).sum(axis=1)
    squares = ((distance_um - rates[:, None] * clocks_s) ** 2).sum(axis=1)
    best = squares.argmin()
    rate, reach, points = _line(clocks_s[best], form)
    room = squares[best] * student.ppf(0.975, points - 3) ** 2 / (points - 3)
    drift = len(distance_um) * np.median(form["distance_error_um"].values) ** 2 / 4
    fitting = squares <= squares[best] + room + drift
    limits = 2 * np.array([rate, rates[fitting].min() - reach, rates[fitting].max() + reach])
    return np.array([*limits, ORDERS[best], *ORDERS[fitting][[0, -1]]])


def _life_s(time_s: Floats, form: xr.Dataset, used: Bools) -> list[float]:
    """When the facet's depth comes to nothing after its last frame, and before its first."""
    state, times = form["state"].values, []
    for way in (1, -1):
        seen = np.flatnonzero(used)[::way]
        beyond = way * (time_s - time_s[seen[-1]]) > 0
        near = seen[-max(len(seen) // 2, FEWEST_POINTS) :]
        slope, depth_um = np.polyfit(time_s[near], form["depth_um"].values[near], 1)
        gone = (state[beyond] == ABSENT).sum() >= 2 and way * slope < 0
        within = gone and time_s[0] <= -depth_um / slope <= time_s[-1]
        times.append(-depth_um / slope if within else np.nan)
    return times


def _doubts(solids: xr.Dataset, rivalled: list[str]) -> Iterator[str]:
    unmeasured = np.isnan(solids["growth_um_s"].values)
    hidden = (solids["state"] == OPEN).mean("object").values > 0.5
    if names := ", ".join(solids["form"].values[unmeasured & hidden]):
        yield f"Distances left open: {names} shape no outline. Add a camera, or turn the crystal."
    if names := ", ".join(solids["form"].values[unmeasured & ~hidden]):
        yield f"Forms not seen: the crystal hardly shows {names}, so these have no growth rate."
    if rivalled:
        yield (
            f"Forms not told apart: the outlines fit as well in another pose, with other rates for "
            f"{', '.join(rivalled)}. The pose nearest to the predicted habit was taken, and the "
            "intervals cover the others."
        )
