wants_two_shapes = lambda sample: sample.has_trend and sample.settings.two_shapes.wanted
wants_forecast = lambda sample: sample.settings.qmom.duration_s is not None

plan.warnings += [
    f"Two shapes left out: {name} is not a series of chords. Set its mode to series in the sheet."
    for name, sample in plan.samples.items()
    if sample.settings.two_shapes.wanted and not sample.has_trend
]
if not plan.each("{sample}", wants_forecast):
    plan.warnings += [
        f"Forecast left out: {name} has rates under qmom, but no duration_s."
        for name, sample in plan.samples.items()
        if sample.settings.qmom.growth_um_s or sample.settings.qmom.agglomeration_m3_s
    ]
plan.targets += plan.each("results/{sample}/two_shapes.csv", wants_two_shapes)
plan.sections += plan.each("results/{sample}/two_shapes_figures", wants_two_shapes)
plan.targets += plan.each("results/{sample}/qmom.csv", wants_forecast)
plan.sections += plan.each("results/{sample}/qmom_figures", wants_forecast)


rule two_shapes:
    """Each of two shapes' distribution through a series, and its share of the volume."""
    input:
        cld=stage("cld"),
        one_shape=result("bayes"),
    output:
        dataset="results/{sample}/two_shapes.nc",
        table="results/{sample}/two_shapes.csv",
        curves="results/{sample}/two_shapes_psd.csv",
        figures=directory("results/{sample}/two_shapes_figures"),
    log:
        log_of("two_shapes"),
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=2000,
        runtime=10,
    params:
        settings=plan.settings("two_shapes", "probe", columns=("orientation",)),
        library=plan.library,
    script:
        "../../scripts/two_shapes.py"


rule qmom:
    """A forecast of growth and agglomeration, with the distribution at each time."""
    input:
        start=lambda wildcards: (
            plan.results(wildcards)[0]
            if plan.samples[wildcards.sample].settings.qmom.start == "measured"
            else []
        ),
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
