import numpy as np
import pytest

from chordwise.campaign.patterns import matching_files
from chordwise.core.caveats import warnings_of
from chordwise.core.errors import InputError
from chordwise.readers.chords.joined import read_exports
from chordwise.readers.settings import DEFAULT
from chordwise.simulation.export import write_icfbrm


@pytest.fixture
def export(tmp_path):
    def write(name, first, stop, scale=1, channels=20):
        """Scans `first` to `stop` of a run whose scan i counts i + 1 in each channel."""
        scans = [np.full(channels, scale * (i + 1.0)) for i in range(stop)]
        write_icfbrm(tmp_path / name, np.geomspace(1, 1000, channels + 1), scans, 30)
        lines = (tmp_path / name).read_text().splitlines(keepends=True)
        (tmp_path / name).write_text("".join(lines[:4] + lines[4 + first :]))

    return write


@pytest.fixture
def joined(tmp_path):
    return lambda: read_exports(matching_files(tmp_path / "run [1]*.csv"), DEFAULT, series=True)


def test_files_are_joined_by_time_and_an_overlap_counts_once(export, joined):
    export("run [1] a.csv", 6, 12)
    export("run [1] b.csv", 0, 8)
    cld = joined()
    assert cld["counts"].values[:, 0].tolist() == list(range(1, 13))
    assert cld["time_s"].values.tolist() == list(range(0, 360, 30)) and not warnings_of(cld)


def test_files_that_are_not_one_run_are_questioned(export, joined):
    with pytest.raises(InputError, match="no file matches"):
        joined()
    export("run [1] a.csv", 0, 8)
    export("run [1] b.csv", 4, 12, scale=2)
    assert "Files disagree: 4 scans" in warnings_of(joined())[0]
    export("run [1] b.csv", 8, 12, channels=30)
    with pytest.raises(InputError, match=r"b\.csv: its channels differ"):
        joined()
