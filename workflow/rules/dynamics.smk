def wants_forecast(sample):
    return sample.settings.qmom.duration_s is not None


def forecast_start(wildcards):
    measured = plan.samples[wildcards.sample].settings.qmom.start == "measured"
    return plan.results(wildcards)[0] if measured else []


plan.targets += plan.each("results/{sample}/qmom.csv", wants_forecast)
plan.sections += plan.each("results/{sample}/qmom_figures", wants_forecast)


rule qmom:
    """A forecast of growth and agglomeration, with the distribution at each time."""
    input:
        start=forecast_start,
    output:
        dataset="results/{sample}/qmom.nc",
        table="results/{sample}/qmom.csv",
        curves="results/{sample}/qmom_psd.csv",
        figures=directory("results/{sample}/qmom_figures"),
    log:
        log_of("qmom"),
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=1000,
        runtime=10,
    params:
        settings=plan.settings("qmom"),
        library=plan.library,
    script:
        "../../scripts/qmom.py"
