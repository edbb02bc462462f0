"""Whether any distribution of positive sizes has these moments."""

from collections.abc import Iterator

import numpy as np

from chordwise.core.arrays import Bools, Floats, Ints

# Moments rounded to about five figures can break the conditions by this much.
ROUNDING = 1e-4


def violations(orders: Ints, log_moments: Floats) -> Iterator[tuple[Bools, str]]:
    """For each condition on ln(m_k / m_0), the rows that break it, and what is then wrong."""
    known = [0, *orders.tolist()]
    logs = np.column_stack([np.zeros(len(log_moments)), log_moments])
    for middle in range(1, len(known) - 1):
        low, mid, high = known[middle - 1 : middle + 2]
        chord = ((high - mid) * logs[:, middle - 1] + (mid - low) * logs[:, middle + 1]) / (
            high - low
        )
        cause = f"m{mid} is too large beside m{low} and m{high}, as if the variance were negative"
        yield logs[:, middle] > chord + ROUNDING, cause
    # Stieltjes: every Hankel matrix of consecutive moments is positive semi-definite.
    for first, order in enumerate(known):
        size = 3
        while known[first : first + 2 * size - 1] == list(range(order, order + 2 * size - 1)):
            hankel = logs[:, first + np.add.outer(np.arange(size), np.arange(size))]
            diagonal = hankel.diagonal(axis1=1, axis2=2)
            scaled = np.exp(hankel - (diagonal[:, None] + diagonal[:, :, None]) / 2)
            cause = f"m{order} to m{order + 2 * size - 2} contradict one another"
            yield np.linalg.eigvalsh(scaled)[:, 0] < -size * ROUNDING, cause
            size += 1
