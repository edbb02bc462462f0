"""The published method: back-and-forth nudging (Brivadis and Sacchelli, Eqs. 24 to 29).

As in the paper, the density is constant along characteristics, all crystals are equally likely to
be hit, and the data are cumulative chord counts.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from chordwise.chords.kernels.spheroid import share_shorter
from chordwise.core.arrays import Floats
from chordwise.process.two_shapes.growth import Growth

ITERATIONS = 1000
RELATIVE_CHORDS = np.append(0, np.geomspace(1e-3, 1, 600))


@dataclass(frozen=True)
class Characteristics:
    """The paths of one shape's nodes."""

    length_um: Floats  # (time, node)
    weight_um: Floats  # for sums over the nodes; 0 outside the limits of size


def follow(growth: Growth, start_um: Floats, growth_time_s: Floats) -> Characteristics:
    length_um = growth.after(start_um, growth_time_s)
    between_um = (length_um[:, 1:] + length_um[:, :-1]) / 2
    edges_um = np.column_stack([length_um[:, 0], between_um, length_um[:, -1]])
    return Characteristics(length_um, np.diff(edges_um.clip(growth.smallest_um, growth.largest_um)))


def kernels(paths: Characteristics, elongation: float, chord_um: Floats) -> Floats:
    """k as (time, chord, node), and 0 for nodes outside the limits of size."""
    table = share_shorter(RELATIVE_CHORDS * max(elongation, 1), elongation)
    relative = chord_um[:, None] / paths.length_um.clip(1e-9)[:, None]
    return np.interp(relative, RELATIVE_CHORDS, table) * (paths.weight_um > 0)[:, None]


def nudge(
    kernel: Floats,
    weight_um: Floats,
    cumulative: Floats,
    iterations: Sequence[int] = (ITERATIONS,),
    step: float | None = None,
) -> Floats:
    """The density at both shapes' nodes, after each of these even numbers of iterations.

    An iteration is one pass, forward or backward. `step` is the gain times the time step and the
    chord step; the default is half of the largest that is stable. A sweep there and back is an
    affine map, so it is composed once and then only repeated.
    """
    forward = kernel * weight_um[:, None]
    step = step or stable_step(kernel, weight_um)
    nodes = kernel.shape[-1]
    sweep = np.eye(nodes, nodes + 1)  # the last column is the constant term
    for now in [*range(len(kernel)), *reversed(range(len(kernel)))]:
        misfit = forward[now] @ sweep
        misfit[:, -1] -= cumulative[now]
        sweep -= step * kernel[now].T @ misfit
    states = [np.zeros(nodes)]
    for _ in range(max(iterations) // 2):
        states.append(sweep @ np.append(states[-1], 1))
    return np.array(states)[np.array(iterations) // 2]


def stable_step(kernel: Floats, weight_um: Floats) -> float:
    """1 / |K* K| at the worst time. The Frobenius norm bounds that closely, as K is so smooth."""
    return 1 / float(np.einsum("tcn,tcn,tn->t", kernel, kernel, weight_um).max())


def meets_geometric_condition(smallest_radii: Floats, elongations: Sequence[float]) -> bool:
    """Eq. 16, which says that the two shapes' smallest crystals differ in their shortest axis."""
    first, second = np.multiply(smallest_radii, np.minimum(elongations, 1))
    return not np.isclose(first, second, rtol=1e-6, atol=0)
