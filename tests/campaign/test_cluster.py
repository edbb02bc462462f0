import pytest

from chordwise import InputError
from chordwise.campaign import command
from chordwise.campaign.plan import Plan


@pytest.mark.parametrize("options", [["--profile", "slurm"], ["--profile=slurm"]])
def test_the_slurm_profile_is_found_by_name_and_needs_its_plugin(options, tmp_path, monkeypatch):
    monkeypatch.setattr(command, "find_spec", lambda name: True)
    words = command.snakemake_command(tmp_path, options)
    assert "executor: slurm" in (tmp_path / words[-1] / "config.yaml").read_text()
    assert "--cores" not in words
    monkeypatch.setattr(command, "find_spec", lambda name: None)
    with pytest.raises(InputError, match="pip install"):
        command.snakemake_command(tmp_path, options)


def test_names_that_a_shell_would_run_are_kept_off_the_cluster(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "config.yaml").touch()
    (tmp_path / "samples.tsv").write_text("sample\tcld\nbatch 1\ta.csv\n$(date)\tb.csv\n")
    with pytest.raises(SystemExit, match=r"sample \$\(date\).*Rename"):
        Plan({}).refuse_names_that_a_shell_would_read()


@pytest.mark.parametrize(
    ("options", "partial"),
    [
        ("--cores 1", False),
        ("-R read_cld summary", False),
        ("./results/a/psd.csv", True),
        ("-k summary", True),
        ("--until read_cld", True),
    ],
)
def test_runs_for_part_of_a_campaign_are_recognised(options, partial):
    assert command.is_partial(options.split()) == partial
