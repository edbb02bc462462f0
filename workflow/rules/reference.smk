plan.targets += plan.each("results/{sample}/reference.csv", lambda sample: sample.row.reference)
plan.sections += plan.each(
    "results/{sample}/reference_figures", lambda sample: sample.row.reference
)


rule read_reference:
    """Every record of an offline size distribution."""
    output:
        stage("reference_records"),
    log:
        log_of("read_reference"),
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=2000,
        runtime=10,
    params:
        source=plan.source("reference"),
        settings=plan.settings("reading"),
        library=plan.library,
    script:
        "../../scripts/read_reference.py"


rule compare_reference:
    """Each method against the reference, on the reference's size basis."""
    input:
        records=stage("reference_records"),
        results=plan.results,
        repeats=plan.where(lambda sample: sample.row.cld and not sample.has_trend, stage("cld")),
    output:
        dataset="results/{sample}/reference.nc",
        table="results/{sample}/reference.csv",
        figures=directory("results/{sample}/reference_figures"),
    log:
        log_of("compare_reference"),
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=2000,
        runtime=10,
    params:
        settings=plan.settings("reference"),
        calibrated_on=plan.of_sample(on_reference),
        library=plan.library,
    script:
        "../../scripts/compare_reference.py"
