"""The workflow inside a larger Snakemake pipeline."""

import subprocess
import sys
import textwrap

import pytest

import chordwise as library

SETTINGS = {"samples": "samples.tsv", "method1": {"enabled": False}, "method2": {"enabled": False}}
HEAD = """
import chordwise

rule everything:
    input: "median.txt"

rule median:
    input: "{summary}"
    output: "median.txt"
    run:
        import csv
        with open(input[0]) as table, open(output[0], "w") as median:
            median.write(next(csv.DictReader(table))["dv50_um"])
"""


def snakemake(folder, summary, usage, *options):
    (folder / "Snakefile").write_text(HEAD.format(summary=summary) + textwrap.dedent(usage))
    command = [sys.executable, "-m", "chordwise.campaign.warm_snakemake", "-c1", *options]
    done = subprocess.run(command, cwd=folder, capture_output=True, text=True, check=False)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout + done.stderr


@pytest.fixture
def dv50_um(tmp_path, write_beads, write_campaign):
    write_campaign(tmp_path, {"sample": "a", "cld": "cld.csv", "aspect_ratio": 1})
    return write_beads(tmp_path, frames=0)


def test_a_module_with_a_prefix_and_its_own_config(tmp_path, dv50_um):
    (tmp_path / "config.yaml").write_text("belongs_to: the larger pipeline")
    usage = f"""
        module sizes:
            snakefile: chordwise.snakefile()
            config: {SETTINGS}
            prefix: "sizes"

        use rule * from sizes as sizes_*
    """
    run = (tmp_path, "sizes/results/summary.csv", usage, "everything", "sizes_all")
    snakemake(*run)
    assert float((tmp_path / "median.txt").read_text()) == pytest.approx(dv50_um, rel=0.03)
    assert (tmp_path / "sizes/results/report.html").exists()
    assert not (tmp_path / "results").exists()
    assert "Nothing to be done" in snakemake(*run, "-n")


@pytest.mark.parametrize(
    "usage",
    [
        "module sizes:\n    snakefile: {path!r}\nuse rule * from sizes",
        "config.update(mine=1, chordwise={settings})\ninclude: {path!r}",
    ],
    ids=["module", "include"],
)
def test_without_a_prefix_the_pipeline_keeps_its_own_first_rule(tmp_path, dv50_um, usage):
    usage = usage.format(path=library.snakefile(), settings=SETTINGS)
    planned = snakemake(tmp_path, "results/summary.csv", usage, "-n")
    assert "rule read_cld:" in planned and "rule everything:" in planned
    assert "rule report:" not in planned
