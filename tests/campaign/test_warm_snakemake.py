import subprocess
from types import SimpleNamespace

import pytest
from snakemake.jobs import GroupJob
from snakemake.script import PythonScript

from chordwise.campaign import warm_snakemake
from chordwise.campaign.warm_snakemake import (
    explain_failed_groups,
    fork_scripts,
    with_default_cores,
)


@pytest.fixture(autouse=True)
def own_environment(monkeypatch):
    monkeypatch.setattr(warm_snakemake, "os", SimpleNamespace(environ={}))
    monkeypatch.delenv("SNAKEMAKE_PROFILE", raising=False)


def test_scripts_are_forked_under_the_installed_snakemake():
    assert fork_scripts(type("Copy", (PythonScript,), {}))


def test_a_method_that_has_changed_is_left_alone():
    class Changed:
        def execute_script(self, path, environment):
            raise subprocess.SubprocessError

    before = Changed.execute_script
    assert not fork_scripts(Changed) and Changed.execute_script is before
    assert not fork_scripts(None)


def test_a_script_that_lacks_the_expected_attributes_starts_afresh():
    class Renamed:
        def execute_script(self, fname, edit=False):
            return f"afresh {fname}"

    fork_scripts(Renamed)
    assert Renamed().execute_script("job.py") == "afresh job.py"


def test_the_reason_for_a_failed_group_is_shown(capsys):
    group = type("Copy", (GroupJob,), {})
    explain_failed_groups(group)
    group.log_error(SimpleNamespace(jobs=[], groupid="sample"), "sbatch said no")
    assert "message: sbatch said no" in capsys.readouterr().err


@pytest.mark.parametrize(
    ("profile", "options", "all_cores"),
    [
        ("keep-going: true", [], True),
        ("cores: 1", [], False),
        ("jobs: 3", [], False),
        ("keep-going: true", ["-c1"], False),
    ],
)
def test_all_cores_unless_an_option_or_the_profile_names_some(
    tmp_path, profile, options, all_cores
):
    (tmp_path / "config.yaml").write_text(profile)
    given = ["--profile", str(tmp_path), *options]
    assert with_default_cores(given) == ["--cores", "all"] * all_cores + given
