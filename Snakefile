# Particle size and shape from chord lengths and frames. The campaign is the working directory.

from pathlib import Path

from snakemake.utils import min_version

from chordwise.campaign.config import PIPELINE_KEY
from chordwise.campaign.hooks import Hooks
from chordwise.campaign.isolation import local_environment_file
from chordwise.campaign.plan import Plan, allow_spaces_in_interpreter_path, log_of, result, stage
from chordwise.campaign.starter import provide_checkout_example

min_version("9.14")

CHORDWISE_ROOT = Path(workflow.snakefile).absolute().parent
ENVIRONMENT = local_environment_file(CHORDWISE_ROOT / "envs" / "chordwise.yaml")
# Otherwise it is a module of a larger pipeline, or included in one, whose hooks are left alone.
STANDS_ALONE = len(workflow.included_stack) == 1
RULES_OF_OTHERS = set(map(id, workflow.rules))

allow_spaces_in_interpreter_path()
if STANDS_ALONE:
    provide_checkout_example(CHORDWISE_ROOT)

# The plan reads config.yaml itself, to explain mistakes in it. --config values go on top.
# As with any module, a `config:` that is handed to it takes the place of the file.
plan = Plan({PIPELINE_KEY: config} if workflow.modifier.skip_configfile else config)


wildcard_constraints:
    sample="[^/]+",
    method="method[12]",


# A stage's rule file adds its own targets and report sections to the plan. The report comes last.
for rules_file in sorted((CHORDWISE_ROOT / "workflow" / "rules").glob("*.smk")):
    if rules_file.name != "report.smk":

        include: rules_file


include: "workflow/rules/report.smk"


hooks = Hooks(
    workflow, plan, [rule_ for rule_ in workflow.rules if id(rule_) not in RULES_OF_OTHERS]
)

if STANDS_ALONE:

    report: "workflow/report/workflow.rst"

    onstart:
        hooks.on_start()

    onsuccess:
        hooks.on_end()

    onerror:
        hooks.on_end()


rule all:
    default_target: STANDS_ALONE
    input:
        plan.targets,
