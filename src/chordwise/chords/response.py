"""The probe's response: from the chords that geometry gives, to the counts in its channels.

A chord meets one of several fates: it stays whole, breaks, shrinks, or shows only at its ends. Its
pieces are then lengthened by the beam's width, and the short ones may be missed. The share of each
fate is learned, so the same model serves a matte bead and a clear prism.
"""

from dataclasses import dataclass
from functools import cache, cached_property

import numpy as np
from scipy.interpolate import BSpline
from scipy.special import betaincc, expit, softmax

from chordwise.chords.kernels.matrix import TRUE_CHORD_EDGES_UM
from chordwise.core.arrays import Floats
from chordwise.core.distribution import midpoints

TRUE_CHORDS_UM = midpoints(TRUE_CHORD_EDGES_UM)
# Mean lengths of the pieces into which a chord breaks. Dark gaps between them change only the
# number of chords, which no fit uses.
BREAK_DISTANCES_UM = np.geomspace(600, 3, 11)
# Beta laws of the fraction of a chord that is seen. One size cannot tell these from breaks.
SEEN_FRACTIONS = ((1, 3), (3, 3), (5, 2))
# Very clear crystals send light back only from near their edges (Kail, Briesen and Marquardt 2007).
GLINTS_UM = (6.0, 15.0)
# The lengthening fades out below about this length, so that the shortest channels stay filled.
LENGTHENING_FADES_UM = 8.0
# What those leave unexplained is a smooth gain on the channels, with these knots.
GAIN_KNOTS_UM = np.geomspace(0.7, 1500, 20)

# The parameters: the log odds of each fate against staying whole, then the others.
_FATE_COUNTS = np.cumsum([1, len(BREAK_DISTANCES_UM), len(SEEN_FRACTIONS), len(GLINTS_UM)]).tolist()
SPLIT = 0  # in two, at a random point
BREAKS, SHRINKS, GLINTS = map(slice, _FATE_COUNTS, _FATE_COUNTS[1:])
FATES = slice(0, GLINTS.stop)
LENGTHENING_UM, LOG_HALF_SEEN, LOG_STEEPNESS = range(FATES.stop, FATES.stop + 3)
GAINS = slice(FATES.stop + 3, FATES.stop + 3 + len(GAIN_KNOTS_UM))
PARAMETERS = GAINS.stop


@dataclass(frozen=True, eq=False)
class Response:
    """One response, on one instrument's channels."""

    parameters: Floats
    channel_edges_um: Floats

    @cached_property
    def fate_shares(self) -> Floats:
        """Staying whole comes first."""
        return softmax(np.append(0, self.parameters[FATES]))

    @property
    def lengthening_um(self) -> float:
        return float(self.parameters[LENGTHENING_UM])

    @property
    def half_seen_um(self) -> float:
        """The probe misses half of the chords of this length."""
        return float(np.exp(self.parameters[LOG_HALF_SEEN]))

    @cached_property
    def matrix(self) -> Floats:
        """(channel, true chord): counts from one chord."""
        return (self._to_channels @ self._pieces_longer).clip(0)

    def counts(self, true_chords: Floats) -> Floats:
        """`matrix @ true_chords`, without the cost of the matrix."""
        return self._in_channels(self._pieces_longer @ true_chords).clip(0)

    def slopes(self, true_chords: Floats) -> Floats:
        """(channel, parameter): the derivatives of `counts`."""
        by_fate = np.zeros((len(self.fate_shares), len(TRUE_CHORD_EDGES_UM)))
        by_fate[self._possible] = _pieces_longer_by_fate()[self._possible] @ true_chords
        longer = self.fate_shares @ by_fate
        counts, step_um = self._in_channels(longer), 0.05
        slopes = np.empty((len(counts), PARAMETERS))
        slopes[:, FATES] = self._to_channels @ ((by_fate - longer).T * self.fate_shares)[:, 1:]
        slopes[:, LENGTHENING_UM] = (
            self._in_channels(longer, step_um) - self._in_channels(longer, -step_um)
        ) / (2 * step_um)
        by_odds = expit(-self._log_odds_noticed) * counts
        slopes[:, LOG_HALF_SEEN] = -np.exp(self.parameters[LOG_STEEPNESS]) * by_odds
        slopes[:, LOG_STEEPNESS] = self._log_odds_noticed * by_odds
        slopes[:, GAINS] = _gain_basis(tuple(self.channel_edges_um)) * counts[:, None]
        return slopes

    def whole_share(self, chord_um: Floats) -> Floats:
        """The chance that a chord of this length is reported in one piece, at its full length."""
        shares = self.fate_shares[1:][BREAKS]
        return (
            self.fate_shares[0]
            + _after_breaking(*[chord_um[:, None] / BREAK_DISTANCES_UM] * 2) @ shares
        )

    @cached_property
    def _pieces_longer(self) -> Floats:
        tables = _pieces_longer_by_fate()[self._possible]
        return np.tensordot(self.fate_shares[self._possible], tables, 1)

    @cached_property
    def _possible(self) -> slice:
        """Most priors allow only one or two fates, and the others' tables are costly."""
        fates = np.flatnonzero(self.fate_shares > 1e-9)
        return slice(fates[0], fates[-1] + 1)

    @cached_property
    def _log_odds_noticed(self) -> Floats:
        over_half_seen = np.log(midpoints(self.channel_edges_um)) - self.parameters[LOG_HALF_SEEN]
        return np.exp(self.parameters[LOG_STEEPNESS]) * over_half_seen

    @cached_property
    def _gain(self) -> Floats:
        log_gain = _gain_basis(tuple(self.channel_edges_um)) @ self.parameters[GAINS]
        return expit(self._log_odds_noticed) * np.exp(log_gain)

    def _places(self, extra_um: float = 0.0) -> Floats:
        """Where the pieces that end up at each channel edge lie among the true chords."""
        lengthening_um, edges_um = self.lengthening_um + extra_um, self.channel_edges_um
        piece_um = edges_um * np.exp(-lengthening_um / (edges_um + LENGTHENING_FADES_UM))
        piece_um = piece_um.clip(*TRUE_CHORD_EDGES_UM[[0, -2]])
        first, second = TRUE_CHORD_EDGES_UM[:2]
        return np.log(piece_um / first) / np.log(second / first)

    def _in_channels(self, longer: Floats, extra_um: float = 0.0) -> Floats:
        at_edges = np.interp(self._places(extra_um), np.arange(len(longer)), longer)
        return -np.diff(at_edges) * self._gain

    @cached_property
    def _to_channels(self) -> Floats:
        """`_in_channels` as a matrix."""
        at_edges = (1 - abs(self._places()[:, None] - np.arange(len(TRUE_CHORD_EDGES_UM)))).clip(0)
        return -np.diff(at_edges, axis=0) * self._gain[:, None]


@cache
def _pieces_longer_by_fate() -> Floats:
    """(fate, edge, true chord): how many of a chord's pieces are longer than each edge."""
    piece_um, chord_um = TRUE_CHORD_EDGES_UM[:, None], TRUE_CHORDS_UM
    fraction = np.minimum(piece_um / chord_um, 1)
    fates = [
        np.ones(fraction.shape),
        2 * (1 - fraction),
        *(_after_breaking(piece_um / d, chord_um / d) for d in BREAK_DISTANCES_UM),
        *(betaincc(a, b, fraction) for a, b in SEEN_FRACTIONS),
        *(np.exp(-((piece_um / g) ** 2)) * (2 - fraction) for g in GLINTS_UM),
    ]
    return np.array(fates) * (fraction < 1)


def _after_breaking(piece: Floats, chord: Floats) -> Floats:
    """The pieces of a chord that are longer than `piece`, both in mean distances between breaks.

    A surface has a grain, so breaks seldom come close together: the distances between them follow
    a gamma law of order 2. Breaks that fall wholly at random are a mixture of such laws.
    """
    return np.exp(-2 * piece) * (1 + piece + (chord - piece) * (1 + 2 * piece))


@cache
def _gain_basis(channel_edges_um: tuple[float, ...]) -> Floats:
    """(channel, knot). Beyond the knots the gain stays as it is."""
    knots = np.log(GAIN_KNOTS_UM)
    step = knots[1] - knots[0]
    places = np.log(midpoints(np.array(channel_edges_um))).clip(knots[1], knots[-2] - 1e-9)
    return BSpline.design_matrix(
        places, knots[0] + step * np.arange(-2, len(knots) + 2), 3
    ).toarray()
