"""Agimelen et al. 2016, supplement section 7: short round particles mixed with long needles."""

from itertools import product

import numpy as np
import xarray as xr

from chordwise.chords.kernels.li_wilkinson import chord_probabilities, transformation_matrix
from chordwise.chords.published.pipeline import solve_in_windows
from chordwise.chords.published.prior import method1_prior, method2_prior
from chordwise.chords.published.settings import SmoothingSettings
from chordwise.core.arrays import labelled
from chordwise.core.distribution import midpoints, normalised, size_coordinates, size_result
from chordwise.reports.figures import canvas
from chordwise.reports.figures.sizes import COLOURS, per_decade
from chordwise.shape.settings import Method1Settings, Method2Settings
from chordwise.validation.checks import Outcome, at_least, at_most, near

MODE_LENGTHS_UM, MODE_RATIOS, MODE_SHARES = (50.0, 500.0), (0.9, 0.2), (0.9, 0.1)
SPREAD, NOISE, RANGE_UM = 0.1, 1e-4, (1.0, 1000.0)
NEAR_A_MODE = 1.35  # three standard deviations

DESCRIPTION = (
    "Particles of 50 µm with aspect ratio 0.9, and of 500 µm with 0.2, as in Agimelen et al. 2016, "
    "supplement section 7: chords from the Li-Wilkinson model with noise of 1e-4 on a unit sum, "
    "inverted over 1 to 1000 µm. The paper only plots its modes; here they are log-normal with a "
    "spread of 0.1, 9 to 1 by number, on a finer grid than the fits use. Both fits have 70 size "
    "bins, as 50 would be wider than a mode. Method 2 should find both modes. Method 1 should fit "
    "the chords too and still miss the long mode."
)


def run() -> Outcome:
    rng = np.random.default_rng(2016)
    truth, windows = _simulate(rng)
    priors = [
        method1_prior(None, None, Method1Settings()),
        method2_prior(_imaged_objects(rng), Method2Settings(size_bins=Method1Settings().size_bins)),
    ]
    first, second = (
        solve_in_windows(p, windows.isel(candidate=[0] * p.sizes["candidate"]), SmoothingSettings())
        for p in priors
    )
    checks = []
    for length_um, weight in product(MODE_LENGTHS_UM, ("number", "volume")):
        true_share, true_um = _mode(truth, length_um, weight)
        share, found_um = _mode(second, length_um, weight)
        name = f"Method 2, {length_um:g} um mode by {weight}"
        checks += [
            near(f"{name}: length, um", found_um, true_um, 0.1),
            near(f"{name}: share", share, true_share, 0.25),
        ]
    missed = _mode(first, MODE_LENGTHS_UM[1], "number")[0]
    checks += [
        at_most("Method 1, 500 um mode by number: share (true 0.1)", missed, MODE_SHARES[1] / 4),
        at_least(
            "Method 1: aspect ratio chosen (published 0.9)", float(first["aspect_ratio"]), 0.7
        ),
        at_most("Method 1: misfit of the chords", float(first["fit_error"]), 0.05),
        at_most("Method 2: misfit of the chords", float(second["fit_error"]), 0.05),
    ]
    return Outcome(DESCRIPTION, tuple(checks), (_panel(truth, first, second),))


def _simulate(rng: np.random.Generator) -> tuple[xr.Dataset, xr.Dataset]:
    """The true distribution, and its chords within the known window."""
    chord_edges_um, size_edges_um = np.geomspace(*RANGE_UM, 101), np.geomspace(*RANGE_UM, 401)
    length_um = midpoints(size_edges_um)
    distance = np.log(length_um[:, None] / MODE_LENGTHS_UM) / SPREAD
    number = np.exp(-(distance**2) / 2) @ MODE_SHARES
    ratios = np.take(MODE_RATIOS, abs(distance).argmin(axis=1))
    probabilities = chord_probabilities(chord_edges_um, length_um, ratios[:, None])
    shares = normalised(transformation_matrix(probabilities, length_um) @ number)
    windows = xr.Dataset(
        {
            "counts": labelled("channel", shares + rng.normal(0, NOISE, 100), "1", "simulated"),
            "l_min_um": ("candidate", [RANGE_UM[0]]),
            "l_max_um": ("candidate", [RANGE_UM[1]]),
        },
        size_coordinates(chord_edges_um, "chord"),
    )
    volume = number * ratios**2 * length_um**3
    truth = size_result("truth", size_edges_um, number, volume, normalised(number) @ ratios)
    return truth, windows.swap_dims(chord="channel")


def _imaged_objects(rng: np.random.Generator) -> xr.Dataset:
    mode = rng.choice(2, 2000, p=MODE_SHARES)
    ratios = np.take(MODE_RATIOS, mode)
    length_um = np.take(MODE_LENGTHS_UM, mode) * rng.lognormal(0, SPREAD, len(mode))
    return xr.Dataset(
        {
            "descriptor_length_um": ("object", length_um),
            "descriptor_aspect_ratio": ("object", ratios),
            "mean_descriptor_aspect_ratio": (ratios * length_um).sum() / length_um.sum(),
        }
    )


def _mode(result: xr.Dataset, length_um: float, weight: str) -> tuple[float, float]:
    """The share near this length, and its mean length."""
    size_um = result["size_um"].values
    nearby = abs(np.log(size_um / length_um)) < np.log(NEAR_A_MODE)
    shares = result[f"{weight}_fraction"].values * nearby
    return shares.sum(), shares @ size_um / shares.sum() if shares.any() else np.nan


def _panel(truth: xr.Dataset, first: xr.Dataset, second: xr.Dataset) -> canvas.Panel:
    figure, plots = canvas.new_figure(2)
    for axes, weight in zip(plots, ("number", "volume"), strict=True):
        for result in (truth, first, second):
            name = result.attrs["method"]
            density = per_decade(result, f"{weight}_fraction")
            axes.plot(result["size_um"], density, color=COLOURS.get(name, canvas.INK), label=name)
        canvas.log_size_axis(axes, "Length", *RANGE_UM)
        axes.set(title=f"By {weight}", ylabel="% per decade")
    plots[0].legend()
    caption = "One aspect ratio for all sizes turns the needles into short, round particles."
    return canvas.Panel("bimodal.png", "True and recovered distributions", caption, figure)
