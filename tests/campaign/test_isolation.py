"""A job in an environment of its own. A plain venv stands in for conda's."""

import os
import subprocess
import sys
import venv
from pathlib import Path

import pytest
from snakemake.common import get_snakemake_searchpaths

import chordwise
from chordwise.campaign.isolation import LAUNCHER, local_environment_file, note_launcher

# The first line is what Snakemake puts before each script.
SCRIPT = """import sys; sys.path.extend({paths!r})
from importlib.util import find_spec
assert find_spec("numpy")
from chordwise.campaign.isolation import shut_out_launcher
shut_out_launcher()
import chordwise.core.methods, decimal
print(bool(find_spec("numpy")))
"""


@pytest.mark.parametrize("own_environment", [True, False])
def test_only_chordwise_comes_from_the_launcher(tmp_path, monkeypatch, own_environment):
    python = sys.executable
    if own_environment:
        venv.create(tmp_path, symlinks=os.name != "nt")
        python = tmp_path / ("Scripts" if os.name == "nt" else "bin") / "python"
    monkeypatch.setenv(LAUNCHER, "")
    monkeypatch.delenv("PYTHONPATH", raising=False)
    note_launcher()
    script = SCRIPT.format(paths=get_snakemake_searchpaths())
    said = subprocess.check_output([python, "-c", script], text=True)
    assert said.strip() == str(not own_environment)


def test_the_environment_file_lies_where_a_container_build_can_copy_it(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    shipped = Path(chordwise.snakefile()).parent / "envs/chordwise.yaml"
    copy = Path(local_environment_file(shipped))
    assert copy.is_relative_to(tmp_path) and copy.read_bytes() == shipped.read_bytes()
