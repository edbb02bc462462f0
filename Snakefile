# Particle size and shape from chord lengths and frames. The campaign is the working directory.

from pathlib import Path

from snakemake.utils import min_version

from chordwise.campaign.plan import Plan, allow_spaces_in_interpreter_path, log_of, result, stage
from chordwise.campaign.starter import provide_checkout_example

min_version("9.27")
allow_spaces_in_interpreter_path()
provide_checkout_example(workflow.basedir)

# The plan reads config.yaml itself, to explain mistakes in it. --config values go on top.
plan = Plan(config)
ENVIRONMENT = str(Path(workflow.basedir, "envs", "chordwise.yaml"))


wildcard_constraints:
    sample="[^/]+",
    method="method[12]",


include: "workflow/rules/read.smk"
include: "workflow/rules/imaging.smk"
include: "workflow/rules/prior.smk"
include: "workflow/rules/window.smk"
include: "workflow/rules/matrix.smk"
include: "workflow/rules/inversion.smk"
include: "workflow/rules/smoothing.smk"
include: "workflow/rules/volume.smk"
include: "workflow/rules/report.smk"


rule all:
    default_target: True
    input:
        "results/summary.csv",
        "results/report.html",
        plan.each("results/{sample}/psd.csv"),
        plan.each("results/{sample}/particles.csv", lambda sample: sample.has_shapes),
