# Particle size and shape from chord lengths and frames. The campaign is the working directory.

from pathlib import Path

from snakemake.utils import min_version

from chordwise.campaign.plan import (
    Plan,
    allow_spaces_in_interpreter_path,
    history_marker,
    log_of,
    result,
    stage,
)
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


# A stage's rule file adds its own targets and report sections to the plan. The report comes last.
for rules_file in sorted(Path(workflow.basedir, "workflow", "rules").glob("*.smk")):
    if rules_file.name != "report.smk":

        include: rules_file


include: "workflow/rules/report.smk"


for each_rule in workflow.rules:
    each_rule.input_modifier = workflow.modifier.path_modifier  # unset if it has no input yet
    each_rule.set_input(history=history_marker())
    # On a cluster, a sample's many short jobs share one allocation, and its frames have another.
    if "sample" in each_rule.wildcard_names:
        each_rule.group = (
            "frames" if each_rule.name in ("read_frames", "detect_objects") else "sample"
        )


report: "workflow/report/workflow.rst"


onstart:
    if workflow.non_local_exec:
        plan.refuse_names_that_a_shell_would_read()
    plan.tidy_up()


rule all:
    default_target: True
    input:
        plan.targets,
