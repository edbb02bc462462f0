import sys

from chordwise.core.errors import InputError
from chordwise.process.morphology.selection import growth_runs, runs_of_one_structure
from chordwise.process.morphology.settings import LOOP_KEYS, MODEL_KEYS, RECIPE_KEYS

MORPHOLOGY = plan.campaign_settings.morphology
try:
    GROWTH_RUNS = growth_runs(
        MORPHOLOGY,
        {name: sample.settings.morphology for name, sample in plan.samples.items()},
        plan.each("{sample}", lambda sample: sample.has_trend),
        plan.failures,
    )
    HABIT_FILES = [
        stage("habit").format(sample=name)
        for name in runs_of_one_structure(
            MORPHOLOGY, {name: plan.samples[name].settings.crystal for name in GROWTH_RUNS}
        )
    ]
except InputError as error:
    sys.exit(f"Error: {error}")

RUN_FILES = {f"run_{i}": stage("growth_run").format(sample=n) for i, n in enumerate(GROWTH_RUNS)}
# A recipe cannot start like a sample that failed. The kinetics' warnings name that sample.
WITH_RECIPE = MORPHOLOGY.target_aspect_ratio and MORPHOLOGY.start_like_sample not in plan.failures
WITH_LOOP = WITH_RECIPE and MORPHOLOGY.has_trial
if GROWTH_RUNS:
    plan.targets += ["results/_morphology/kinetics.csv"]
    plan.targets += ["results/_morphology/recipe.csv"] if WITH_RECIPE else []
    plan.targets += ["results/_morphology/closed_loop.csv"] if WITH_LOOP else []
    plan.sections.append("results/_morphology_figures")


rule growth_run:
    """A run's trend and process table, on one time axis."""
    input:
        cld=stage("cld"),
        prior=stage("bayes_prior"),
        final=result("bayes"),
        trend="results/{sample}/trend.nc",
    output:
        stage("growth_run"),
    log:
        log_of("growth_run"),
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=2000,
        runtime=30,
    params:
        source=plan.process_table,
        settings=lambda wildcards: plan.settings("reading", "log")(wildcards)
        | MORPHOLOGY.only("solubility_g_per_kg"),
        library=plan.library,
    script:
        "../../scripts/growth_run.py"


rule growth_kinetics:
    """Growth laws of length and width, fitted to all the runs."""
    input:
        **RUN_FILES,
        habit=HABIT_FILES[0] if HABIT_FILES else [],
    output:
        dataset="results/_morphology/kinetics.nc",
        table="results/_morphology/kinetics.csv",
        left_out="results/_morphology/left_out.csv",
    log:
        "logs/growth_kinetics.log",
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=1000,
        runtime=30,
    params:
        runs=GROWTH_RUNS,
        failed=list(plan.failures),
        settings=MORPHOLOGY.only(*MODEL_KEYS),
        library=plan.library,
    script:
        "../../scripts/growth_kinetics.py"


rule cooling_recipe:
    """The cooling that gives the target shape."""
    input:
        kinetics="results/_morphology/kinetics.nc",
    output:
        dataset="results/_morphology/recipe.nc",
        table="results/_morphology/recipe.csv",
    log:
        "logs/cooling_recipe.log",
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=1000,
        runtime=30,
    params:
        settings=MORPHOLOGY.only(*RECIPE_KEYS),
        library=plan.library,
    script:
        "../../scripts/cooling_recipe.py"


rule closed_loop:
    """The recipe and feedback control, tried on a simulated batch that grows otherwise."""
    input:
        kinetics="results/_morphology/kinetics.nc",
        recipe="results/_morphology/recipe.nc",
    output:
        dataset="results/_morphology/closed_loop.nc",
        table="results/_morphology/closed_loop.csv",
    log:
        "logs/closed_loop.log",
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=1000,
        runtime=60,
    params:
        settings=MORPHOLOGY.only(*LOOP_KEYS),
        library=plan.library,
    script:
        "../../scripts/closed_loop.py"


rule morphology_figures:
    """The report's section on kinetics and the recipe."""
    input:
        **RUN_FILES,
        kinetics="results/_morphology/kinetics.nc",
        recipe="results/_morphology/recipe.nc" if WITH_RECIPE else [],
        trial="results/_morphology/closed_loop.nc" if WITH_LOOP else [],
    output:
        directory("results/_morphology_figures"),
    log:
        "logs/morphology_figures.log",
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=1000,
        runtime=30,
    params:
        runs=GROWTH_RUNS,
        library=plan.library,
    script:
        "../../scripts/morphology_figures.py"
