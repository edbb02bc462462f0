plan.targets += plan.each("results/{sample}/trend.csv", lambda sample: sample.has_either_trend)
plan.targets += plan.each("results/{sample}/events.csv", lambda sample: sample.has_trend)


rule bayes_trend:
    """Sizes and intervals for every scan of a series."""
    input:
        cld=stage("cld"),
        prior=stage("bayes_prior"),
        matrices=stage("bayes_matrix"),
        final=result("bayes"),
        process_log=plan.where(lambda sample: sample.row.log, stage("log")),
    output:
        dataset="results/{sample}/trend.nc",
        table="results/{sample}/trend.csv",
        events="results/{sample}/events.csv",
    log:
        log_of("bayes_trend"),
    wildcard_constraints:
        sample=plan.named(lambda sample: sample.has_trend),
    conda:
        ENVIRONMENT
    threads: 4
    resources:
        mem_mb=4000,
        runtime=120,
    params:
        settings=plan.settings("series", "log"),
        library=plan.library,
    script:
        "../../scripts/bayes_trend.py"


rule image_trend:
    """Sizes through a series that has frames and no chords."""
    input:
        shapes=stage("shapes"),
        prior=stage("bayes_prior"),
        solids=plan.where(lambda sample: sample.row.images_right, stage("solids")),
        process_log=plan.where(lambda sample: sample.row.log, stage("log")),
    output:
        dataset="results/{sample}/trend.nc",
        table="results/{sample}/trend.csv",
    log:
        log_of("image_trend"),
    wildcard_constraints:
        sample=plan.named(lambda sample: sample.has_image_trend),
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=2000,
        runtime=10,
    params:
        settings=plan.settings("log"),
        library=plan.library,
    script:
        "../../scripts/image_trend.py"
