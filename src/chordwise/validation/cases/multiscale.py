"""The multi-scale detector on simulated frames whose crystals are known."""

from itertools import product

import numpy as np
from scipy.spatial.distance import pdist

from chordwise.geometry.curves import as_xy
from chordwise.geometry.outlines import convex_hull, feret_diameters
from chordwise.imaging.detectors.multiscale import find_objects
from chordwise.imaging.settings import DetectionSettings
from chordwise.reports.figures import canvas
from chordwise.simulation.camera import Camera
from chordwise.simulation.stereo import tumbling_boxes
from chordwise.validation.checks import Outcome, at_least, at_most

CAMERA = Camera(480, 800, dark_objects=True)
PLACES_PX = np.array([x + 1j * y for x, y in product(range(-320, 321, 160), (-160, 0, 160))])
NOISES_GREY = {"Clean": 0, "Noisy": 25}

DESCRIPTION = (
    "Fifteen tumbling boxes in a simulated frame with uneven light, once with little noise and "
    "once with noise of a quarter of their contrast. A box is found if an outline lies at its "
    "place and is within 10 % of its length. docs/detector.md has the scores on real frames."
)


def run() -> Outcome:
    rng, checks = np.random.default_rng(0), []
    corners = tumbling_boxes(rng.uniform([60, 30, 20], [110, 50, 30], (len(PLACES_PX), 3)), 0, rng)
    lengths_px = np.array([pdist(box[:, :2]).max() for box in corners])
    frame = CAMERA.sharp_frame(corners[..., :2] @ [1, 1j] + PLACES_PX[:, None], rng)
    places_px = PLACES_PX + complex(CAMERA.columns_px, CAMERA.rows_px) / 2
    figure, plots = canvas.new_figure(len(NOISES_GREY))
    for axes, (name, noise_grey) in zip(plots, NOISES_GREY.items(), strict=True):
        pixels = rng.normal(frame, noise_grey).astype(np.float32)
        found = [
            c.edge.points for c in find_objects(pixels, "dark", DetectionSettings()).candidates
        ]
        errors = np.ones(len(places_px))
        for outline in found:
            box = abs(places_px - outline.mean()).argmin()
            error = abs(feret_diameters(convex_hull(as_xy(outline)))[0] / lengths_px[box] - 1)
            errors[box] = min(errors[box], error)
            axes.plot(outline.real, outline.imag, color=canvas.ORANGE, lw=1)
        checks += [
            at_least(f"{name}: boxes found", (errors < 0.1).sum(), len(errors)),
            at_most(f"{name}: other outlines", len(found) - (errors < 0.1).sum(), 0),
            at_most(f"{name}: median error of the length, %", 100 * np.median(errors), 3),
        ]
        axes.imshow(pixels, cmap="gray")
        axes.set(title=name, xticks=[], yticks=[])
    panel = canvas.Panel("outlines.jpg", "Outlines found", "The frames are simulated.", figure)
    return Outcome(DESCRIPTION, tuple(checks), (panel,))
