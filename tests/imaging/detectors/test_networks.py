"""The weights, and the frames that they are trained on."""

import subprocess
import sys
from pathlib import Path

from chordwise.campaign import digests
from chordwise.imaging.detectors.networks import WEIGHTS

CHECK_SCENES = """
import numpy as np
from training.scenes import scene
for seed in range(6):
    first = scene(seed)
    assert np.array_equal(first.signal, scene(seed).signal)
    for (box, cover), (x, y) in zip(first.covers, first.ellipses[:2].T):
        rows, columns = np.mgrid[box]
        assert np.allclose([np.average(at, weights=cover) for at in (columns, rows)], [x, y])
"""


def test_new_weights_change_the_library_digest(monkeypatch):
    before, read = digests.library_digest(), digests.file_digest
    changed = WEIGHTS / "finder.onnx"
    monkeypatch.setattr(digests, "file_digest", lambda path: read(path) + "x" * (path == changed))
    assert digests.library_digest() != before


def test_training_scenes_are_seeded_and_truly_labelled_without_torch():
    subprocess.run([sys.executable, "-c", CHECK_SCENES], cwd=Path(__file__).parents[3], check=True)
