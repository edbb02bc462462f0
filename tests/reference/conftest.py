import numpy as np
import pytest
from scipy.stats import lognorm

from chordwise.readers.sizes.psd import read_psd


@pytest.fixture
def reference(tmp_path):
    """Read a file of lognormal records, given as (name, median in um)."""

    def read(*records, largest_um=5000):
        edges = np.geomspace(0.5, largest_um, 161)
        rows = [["Volume % below"], ["Sample name", *edges]]
        rows += [
            [name, *(100 * lognorm(0.4, scale=um).cdf(edges)).round(6)] for name, um in records
        ]
        path = tmp_path / "reference.csv"
        path.write_text("".join(",".join(map(str, row)) + "\n" for row in rows))
        return read_psd(path)

    return read
