from types import SimpleNamespace

import pytest

from chordwise import InputError
from chordwise.campaign import command
from chordwise.campaign.groups import group_rules
from chordwise.campaign.plan import Plan
from chordwise.campaign.snakemake_errors import stopped_samples, why_it_stopped


@pytest.mark.parametrize("options", [["--profile", "slurm"], ["--profile=slurm"]])
def test_the_slurm_profile_is_found_by_name_and_needs_its_plugin(options, tmp_path, monkeypatch):
    monkeypatch.setenv("XDG_CONFIG_HOME", str(tmp_path))
    monkeypatch.setattr(command, "find_spec", lambda name: True)
    words = command.snakemake_command(tmp_path, options)
    assert "executor: slurm" in (tmp_path / words[-1] / "config.yaml").read_text()
    monkeypatch.setattr(command, "find_spec", lambda name: None)
    with pytest.raises(InputError, match="pip install"):
        command.snakemake_command(tmp_path, options)


def test_a_users_own_profile_called_slurm_wins(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "slurm").mkdir()
    (tmp_path / "slurm/config.yaml").write_text("jobs: 3")
    assert command.snakemake_command(tmp_path, ["--profile", "slurm"])[-1] == "slurm"


def group_error(sample, message):
    return (
        f"    message: {message}\n    message: Error in group sample\n    jobs:\n"
        "        rule read_cld:\n"
        f"            log: logs/samples/{sample}/read_cld.log (check log file(s) for details)\n"
    )


def test_slurms_own_reasons_are_passed_on(tmp_path):
    output = group_error("a", "SLURM-job '7' failed, SLURM status is: 'TIMEOUT'. Reason: None.")
    output += group_error(
        "b",
        "SLURM sbatch failed. The error message was 'sbatch: error: no such partition: x\n"
        "sbatch: error: Batch job submission failed'.\n    sbatch call:\n        sbatch -p x",
    )
    (stopped,) = stopped_samples(tmp_path, output).items()
    assert stopped[0] == "a" and "time limit" in stopped[1] and "logs/snakemake.log" in stopped[1]
    assert "refused a job: no such partition: x Batch job" in why_it_stopped(tmp_path, output)


def test_a_disk_that_fills_during_a_job_is_no_samples_fault(tmp_path):
    output = "Error: logs/a.log: the disk is full. Make room.\n" + group_error("a", "None")
    assert not stopped_samples(tmp_path, output)
    assert why_it_stopped(tmp_path, output) == "logs/a.log: the disk is full. Make room."


def test_a_broken_environment_is_not_taken_for_a_lack_of_memory(tmp_path):
    output = "ModuleNotFoundError: No module named 'cv2'\n" + group_error("a", "None")
    assert "could not start (ModuleNotFoundError" in stopped_samples(tmp_path, output)["a"]


@pytest.mark.parametrize(
    ("set_resources", "groups"),
    [
        (
            {"detect": {"mem_mb": 9000, "runtime": 5}},
            ["frames", "frames", "sample", "sample", None],
        ),
        ({"detect": {"slurm_partition": "big"}}, [None, None, "sample", "sample", None]),
    ],
)
def test_a_step_with_a_partition_of_its_own_leaves_its_group(set_resources, groups):
    rules = [
        SimpleNamespace(name=name, script=f"scripts/{script}.py", wildcard_names=keys, group=None)
        for name, script, keys in [
            ("read", "read_frames", {"sample"}),
            ("detect", "detect_objects", {"sample"}),
            ("fit", "bayes_inversion", {"sample"}),
            ("shared", "calibration", {"material"}),
            ("summary", "summary", set()),
        ]
    ]
    group_rules(rules, set_resources)
    assert [rule.group for rule in rules] == groups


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
