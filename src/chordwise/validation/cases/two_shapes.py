"""The numerical case of Brivadis and Sacchelli, and a series that is sampled chord by chord."""

from dataclasses import dataclass

import numpy as np
from scipy.integrate import solve_ivp

from chordwise.chords.bayes.settings import ProbeSettings
from chordwise.chords.kernels.hit_weighted import RELATIVE_CHORDS, hits_longer
from chordwise.chords.kernels.spheroid import plate_hits_longer
from chordwise.core.arrays import Floats
from chordwise.core.caveats import warnings_of
from chordwise.geometry.solids import Solid
from chordwise.process.settings import TwoShapesSettings
from chordwise.process.two_shapes import observer
from chordwise.process.two_shapes.cohorts import Cohorts
from chordwise.process.two_shapes.growth import REFERENCE_UM, Growth
from chordwise.process.two_shapes.model import TwoShapeModel
from chordwise.process.two_shapes.separate import separate_shapes
from chordwise.process.two_shapes.series_fit import fit_series
from chordwise.process.two_shapes.shapes import Shape
from chordwise.reports.figures import canvas
from chordwise.reports.figures.two_shapes import two_shapes_panels
from chordwise.simulation.probe import Probe
from chordwise.simulation.transformation import BLOCKS_TO_NEEDLES, transform
from chordwise.validation.checks import Check, Outcome, at_most, near
from chordwise.validation.ideal_measurements import cld_dataset


@dataclass(frozen=True)
class Published:
    """One of the authors' shapes. Radii are in their unit, 0.1 mm, and are seen from 1 to 2."""

    elongation: float
    rate: float
    peak: float
    radii: tuple[float, float]  # at time 0, with the crystals that have yet to appear

    @property
    def um_per_radius(self) -> float:
        return 200 * max(self.elongation, 1)

    @property
    def growth(self) -> Growth:
        unit_um = self.um_per_radius
        return Growth(self.rate * unit_um**3 / REFERENCE_UM**2, -2, unit_um, 2 * unit_um)

    def nodes(self, count: int = 100) -> Floats:
        return np.linspace(*self.radii, count)

    def density(self, radius: Floats) -> Floats:
        return np.exp(-60 * (radius - self.peak) ** 2)


SHAPES = (Published(0.5, 2, 0.5, (0, 2)), Published(2, -1, 1.5, (1, 2.5)))
TIMES, CHORDS_UM = np.linspace(0, 1, 101), np.linspace(0, 800, 100)
TRUTH = np.hstack([shape.density(shape.nodes()) for shape in SHAPES])
# The errors, in percent by iterations, are not read from the paper. They come from running the
# authors' program (github.com/sacchelli/BFNCrist), whose gain this is.
PUBLISHED_STEP, PUBLISHED_ERRORS = 0.001, {100: 53, 1000: 30}
FINE_NODES, NOISE, SCAN_INTERVAL_S = 1000, 0.02, 75

DESCRIPTION = (
    "In the case of Brivadis and Sacchelli, plates nucleate and grow while needles dissolve. "
    "Errors are relative L2 norms of both initial distributions. The observer has the authors' "
    "grids, kernel and transport, and is held against the errors of 53 and 30 % that a run of "
    "their program gives (github.com/sacchelli/BFNCrist). The default fit has "
    "hit-weighted chords of the same crystals, followed one by one on 1,000 nodes a shape, and "
    "picks its own smoothing. The last series is simulated: boxes dissolve while needles grow and "
    "nucleate, in 41 scans of 4,000 to 10,000 chords. The fit is told only the two median aspect "
    "ratios and growth rates, and that the crystals tumble."
)


def run() -> Outcome:
    rng = np.random.default_rng(2021)
    published, automatic = observe(PUBLISHED_STEP), observe(None)
    checks = [
        near(
            f"observer, authors' gain, {count} iterations: error, %", error_percent(x), error, 0.05
        )
        for (count, error), x in zip(PUBLISHED_ERRORS.items(), published, strict=True)
    ]
    counts = fine_counts()
    clean, noisy = fit(counts), fit(counts * rng.normal(1, NOISE, counts.shape))
    checks += [
        at_most(
            "observer, automatic gain, 1000 iterations: error, %", error_percent(automatic[-1]), 30
        ),
        at_most("default fit: error, %", error_percent(clean), 10),
        at_most("default fit, 2 % noise: error, %", error_percent(noisy), 10),
    ]
    estimates = {
        "Observer, authors' gain": published[-1],
        "Observer, automatic gain": automatic[-1],
        "Default fit, 2 % noise": noisy,
    }
    series_checks, series_panels = _instrument_like(rng)
    panels = (_initial_states(estimates), *series_panels)
    return Outcome(DESCRIPTION, (*checks, *series_checks), panels)


def error_percent(density: Floats) -> float:
    return float(100 * np.linalg.norm(density - TRUTH) / np.linalg.norm(TRUTH))


def observe(step: float | None) -> Floats:
    """The observer's estimates after each of the published numbers of iterations."""
    return observer.nudge(*observer_problem(), list(PUBLISHED_ERRORS), step)


def observer_problem() -> tuple[Floats, Floats, Floats]:
    """Kernels, weights and cumulative chords, on the authors' grids."""
    kernels, weights = [], []
    for shape in SHAPES:
        paths = observer.follow(shape.growth, shape.um_per_radius * shape.nodes(), TIMES)
        kernels.append(observer.kernels(paths, shape.elongation, CHORDS_UM))
        weights.append(paths.weight_um / shape.um_per_radius)
    kernel, weight = np.concatenate(kernels, axis=-1), np.hstack(weights)
    return kernel, weight, (kernel * weight[:, None]) @ TRUTH


def fine_counts() -> Floats:
    """Chords (time, channel), with none of the fit's transport, bins or splines."""
    counts = np.zeros((len(TIMES), len(CHORDS_UM) - 1))
    tables = plate_hits_longer(0.5, True), hits_longer(Solid(tumbling=True), 0.5)
    for shape, hits in zip(SHAPES, tables, strict=True):
        start = shape.nodes(FINE_NODES)
        paths = solve_ivp(
            lambda _, r, g: g / r.clip(1, 2) ** 2,
            (0, 1),
            start,
            t_eval=TIMES,
            args=(shape.rate,),
            rtol=1e-7,
        ).y.T
        number = shape.density(start) * (start[1] - start[0]) * ((paths >= 1) & (paths <= 2))
        for now, length_um in enumerate(shape.um_per_radius * paths.clip(1, 2)):
            longer = np.interp(CHORDS_UM[:, None] / length_um, RELATIVE_CHORDS, hits)
            counts[now] -= np.diff(longer @ (length_um * number[now]))
    return counts.clip(0)


def fit(counts: Floats) -> Floats:
    """The default fit's initial densities at the authors' nodes."""
    shapes = tuple(Shape(0.5, tumbling=True, plate=one.elongation < 1) for one in SHAPES)
    model = TwoShapeModel(
        shapes, tuple(one.growth for one in SHAPES), tuple(CHORDS_UM), tuple(TIMES)
    )
    unknowns = fit_series(model.design, counts, model.roughness).unknowns
    densities = []
    for shape, own in zip(SHAPES, model.by_shape(unknowns), strict=True):
        step = np.ptp(shape.radii) / 99
        edges = np.append(shape.nodes(), shape.radii[1] + step) - step / 2
        crystals = Cohorts(shape.growth, TIMES).in_bins(shape.um_per_radius * edges)[0]
        densities.append(crystals @ own / step)
    return np.hstack(densities)


def _instrument_like(rng: np.random.Generator) -> tuple[list[Check], list[canvas.Panel]]:
    truth = transform(BLOCKS_TO_NEEDLES, SCAN_INTERVAL_S * np.arange(41.0), rng, 4000)
    settings = TwoShapesSettings(
        ("blocks", "needles"),
        tuple(one.seeds.aspect_ratio for one in BLOCKS_TO_NEEDLES),
        growth_um_s=tuple(one.growth_um_s for one in BLOCKS_TO_NEEDLES),
    )
    cld = cld_dataset(truth.counts, Probe().edges_um, SCAN_INTERVAL_S)
    found = separate_shapes(cld, settings, ProbeSettings(), tumbling=True)
    share_error = 100 * abs(found["volume_share"].values - truth.volume_shares.T).max()
    size_error = 100 * np.nanmax(abs(found["dv50_um"].values / truth.dv50_um.T - 1))
    panels = list(two_shapes_panels(found))
    panels[0].figure.axes[0].plot(truth.time_s / 60, 100 * truth.volume_shares, "k:", lw=1)
    return [
        at_most("blocks to needles: largest error in a volume share, points", share_error, 10),
        at_most("blocks to needles: largest error in a dv50, %", size_error, 10),
        at_most("blocks to needles: warnings", len(warnings_of(found)), 0),
    ], panels


def _initial_states(estimates: dict[str, Floats]) -> canvas.Panel:
    figure, plots = canvas.new_figure(2)
    colours = (canvas.ORANGE, canvas.GREEN, canvas.BLUE)
    for index, (axes, shape) in enumerate(zip(plots, SHAPES, strict=True)):
        for (name, density), colour in zip(estimates.items(), colours, strict=True):
            axes.plot(shape.nodes(), np.split(density, 2)[index], color=colour, label=name)
        axes.plot(shape.nodes(), shape.density(shape.nodes()), "k:", label="Truth")
        axes.set(
            xlabel="Radius at time 0 (0.1 mm)", ylabel="Density", title=("Plates", "Needles")[index]
        )
    plots[0].legend()
    caption = (
        "Plates below a radius of 1 have yet to nucleate. Here and below, the truth is dotted."
    )
    return canvas.Panel("initial_states.png", "The authors' case", caption, figure)
