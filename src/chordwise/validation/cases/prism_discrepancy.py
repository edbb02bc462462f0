"""Agimelen et al. 2016, supplement section 8: how far a prism's chords are from an ellipse's."""

import numpy as np

from chordwise.chords.kernels.li_wilkinson import chord_probabilities
from chordwise.core.arrays import Floats
from chordwise.core.distribution import midpoints, normalised
from chordwise.reports.figures import canvas
from chordwise.simulation.habits import Habit, Particles, Prism, Spheroid
from chordwise.validation.checks import Outcome, at_most, near

LENGTH_UM, ROTATIONS, CHORDS_PER_ROTATION = 100.0, 5000, 40
EDGES_UM = np.geomspace(1, 1000, 101)
# Width in um, slope of the caps in degrees, and the published discrepancy.
PRISMS = ((40.0, 43.0, 0.065), (20.0, 10.0, 0.14))

DESCRIPTION = (
    "A prism with pointed caps against the ellipse of the same length and width, as in Agimelen et "
    "al. 2016, supplement section 8: 5,000 random rotations with the same number of chords from "
    "each, and the L2 norm of the difference between the two distributions, each with a sum of 1. "
    "The paper does not give its bins, on which the norm depends. These are the probe's: 100 "
    "logarithmic channels from 1 to 1000 µm."
)


def run() -> Outcome:
    rng = np.random.default_rng(2016)
    figure, plots = canvas.new_figure(2)
    checks = []
    for axes, (width_um, slope_deg, published) in zip(plots, PRISMS, strict=True):
        ratio = np.array([[width_um / LENGTH_UM]])
        model = normalised(chord_probabilities(EDGES_UM, np.array([LENGTH_UM]), ratio).ravel())
        prism, ellipse = (_sampled(h, width_um, rng) for h in (Prism(slope_deg), Spheroid()))
        name = f"{LENGTH_UM:g} x {width_um:g} um"
        distance, control = (float(np.linalg.norm(other - ellipse)) for other in (prism, model))
        checks += [
            near(f"{name}, {slope_deg:g} degree caps: prism to ellipse", distance, published, 0.2),
            at_most(f"{name}: sampled ellipse to Li-Wilkinson model", control, 0.01),
        ]
        chord_um = midpoints(EDGES_UM)
        axes.plot(chord_um, prism, "D-", color=canvas.RED, markersize=3, lw=0.6, label="Prism")
        axes.plot(chord_um, ellipse, "x", color=canvas.BLUE, label="Ellipse, sampled")
        axes.plot(chord_um, model, color=canvas.INK, lw=1, label="Ellipse, model")
        canvas.log_size_axis(axes, "Chord length", 1, 150)
        axes.set(title=name.replace("um", "µm"), ylabel="Share per channel")
    plots[0].legend()
    caption = "Parallel faces give a sharper peak at the width, and corners give more short chords."
    panel = canvas.Panel("prisms.png", "Chords of single particles", caption, figure)
    return Outcome(DESCRIPTION, tuple(checks), (panel,))


def _sampled(habit: Habit, width_um: float, rng: np.random.Generator) -> Floats:
    def turned(angles: Floats) -> Particles:
        ones = np.ones(len(angles))
        return Particles(LENGTH_UM * ones, width_um * ones, 0 * ones, 0 * ones, angles)

    turns = rng.uniform(0, 2 * np.pi, ROTATIONS)
    top_um = habit.silhouettes_um(turned(turns)).imag.max(axis=1).repeat(CHORDS_PER_ROTATION)
    beams_um = rng.uniform(-top_um, top_um)
    chords_um = habit.chords_um(turned(turns.repeat(CHORDS_PER_ROTATION)), beams_um)
    return normalised(np.histogram(chords_um, EDGES_UM)[0].astype(float))
