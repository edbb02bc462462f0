"""How a simulated probe's beam reads a particle's surface, facet by facet.

The beam crosses a row of facets of uneven width, each of which sends back its own share of the
light. Deeper particles are dimmer, under a wider beam. The electronics report each stretch that
stays over a threshold, and bridge the briefest dips. None of this is how the estimator models it.
"""

from dataclasses import dataclass

import numpy as np

from chordwise.core.arrays import Floats

MOST_FACETS = 48
DEPTH_UM, DIMMING_UM = 400.0, 250.0
WAIST_UM, WIDENING = 2.0, 0.02  # of the beam: at the window, and for each um of depth
BRIDGED_UM = 2.0


@dataclass(frozen=True)
class Surface:
    glitter: float = 0.2  # standard deviation of ln(brightness) between facets
    brightness: float = 8.0  # over the threshold, at the window
    facet_um: float = 15.0
    facet_share: float = 0.0  # of the particle's length, for facets that grow with it
    edge_brightness: float = 1.0  # of the first and last facet, over the others'

    def reported_um(self, chord_um: Floats, length_um: Floats, rng: np.random.Generator) -> Floats:
        """The chords that the probe reports for these crossings of particles of these lengths."""
        shape = len(chord_um), MOST_FACETS
        facet_um = np.maximum(self.facet_um + self.facet_share * length_um, chord_um / MOST_FACETS)
        ends_um = (facet_um[:, None] * rng.gamma(2, 0.5, shape)).cumsum(axis=1)
        ends_um[:, -1] = np.inf
        ends_um = np.minimum(ends_um, chord_um[:, None])
        widths_um = np.diff(ends_um, prepend=0)
        depth_um = rng.uniform(0, DEPTH_UM, (len(chord_um), 1))
        beam_um = WAIST_UM + WIDENING * depth_um
        signal = self.brightness * np.exp(
            self.glitter * rng.standard_normal(shape) - depth_um / DIMMING_UM
        )
        at_edge = (ends_um == widths_um) | (ends_um == chord_um[:, None])
        signal *= np.where(at_edge, self.edge_brightness, 1)
        # A particle narrower than the beam returns only a part of it.
        signal *= np.minimum(chord_um[:, None] / (2 * beam_um), 1)
        lit = (signal > 1) & (widths_um > 0)
        lit[:, 1:-1] |= lit[:, :-2] & lit[:, 2:] & (widths_um[:, 1:-1] < BRIDGED_UM)
        switches = np.diff(np.pad(lit, ((0, 0), (1, 1))).astype(int))
        (row, first), (_, after) = np.nonzero(switches > 0), np.nonzero(switches < 0)
        stretch_um = ends_um[row, after - 1] - (ends_um - widths_um)[row, first]
        # A bright edge passes the threshold before the beam's centre reaches it, and a dim one
        # after.
        edges = 1 - 1 / signal[row, first] - 1 / signal[row, after - 1]
        stretch_um += beam_um[row, 0] * edges.clip(-1)
        return stretch_um[stretch_um > 0]


SURFACES = {
    "matte": Surface(),
    "rough": Surface(glitter=1.0, brightness=5.0),
    "glassy": Surface(glitter=1.2, brightness=1.5, facet_um=8.0, edge_brightness=4.0),
    "faceted": Surface(glitter=1.5, brightness=5.0, facet_um=3.0, facet_share=0.12),
}
