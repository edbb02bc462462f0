import os

# Tests already run side by side, and BLAS threads would only fight over the cores.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

import numpy as np
import pytest

from chordwise.simulation.ideal import cld_dataset, exact_shapes


@pytest.fixture
def rng():
    return np.random.default_rng(11)


@pytest.fixture(scope="session")
def cld_of():
    return cld_dataset


@pytest.fixture(scope="session")
def shapes_of():
    return exact_shapes
