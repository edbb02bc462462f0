import numpy as np
import pytest

from chordwise.fitting import least_squares


def test_another_solver_takes_over_when_the_first_gives_up(monkeypatch):
    def gives_up(*_, **__):
        raise RuntimeError("Maximum number of iterations reached.")

    monkeypatch.setattr(least_squares, "nnls", gives_up)
    solution = least_squares.solve_nonnegative(np.diag([2, 1e-6, 5]), np.array([4, 3e-6, -1]))
    assert solution == pytest.approx([2, 3, 0])
