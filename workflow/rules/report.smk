notes_of_samples = lambda _: {name: sample.row.notes for name, sample in plan.samples.items()}
# Their distributions are stored by length, and need the prior's shapes to give widths.
has_lengths_alone = lambda sample: sample.has_trend or (
    sample.has_shapes and not (sample.row.cld or sample.row.images_right or sample.is_single)
)
COMPARISONS = plan.each("results/{sample}/reference.nc", lambda sample: sample.row.reference)

plan.targets += [
    "results/summary.csv",
    "results/report.html",
    "results/results.xlsx",
    *plan.each("results/{sample}/psd.csv"),
    *plan.each("results/{sample}/particles.csv", lambda sample: sample.has_shapes),
]


rule particle_table:
    """One row for each accepted object."""
    input:
        shapes=stage("shapes"),
    output:
        "results/{sample}/particles.csv",
    log:
        log_of("particle_table"),
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=1000,
        runtime=10,
    params:
        library=plan.library,
    script:
        "../../scripts/particle_table.py"


rule distribution_table:
    """The distributions of all of a sample's methods."""
    input:
        results=plan.results,
    output:
        "results/{sample}/psd.csv",
    log:
        log_of("distribution_table"),
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=1000,
        runtime=10,
    params:
        library=plan.library,
    script:
        "../../scripts/distribution_table.py"


rule sample_figures:
    """A sample's figures, with their captions."""
    input:
        results=plan.results,
        trend=plan.where(lambda sample: sample.has_either_trend, "results/{sample}/trend.nc"),
        objects=plan.where(lambda sample: sample.row.images, stage("objects")),
        shapes=plan.where(lambda sample: sample.has_shapes, stage("shapes")),
        prior=plan.where(has_lengths_alone, stage("bayes_prior")),
    output:
        report(
            directory("results/{sample}/figures"),
            patterns=["{name}.png"],
            caption="../report/figure.rst",
            category="Samples",
            subcategory="{sample}",
            labels={"figure": "{name}"},
        ),
    log:
        log_of("sample_figures"),
    conda:
        ENVIRONMENT
    threads: 4 if len(plan.samples) == 1 else 1
    resources:
        mem_mb=2000,
        runtime=10,
    params:
        library=plan.library,
    script:
        "../../scripts/sample_figures.py"


rule summary:
    """One row for each sample and method."""
    input:
        results=plan.all_results(),
        comparisons=COMPARISONS,
    output:
        report("results/summary.csv", caption="../report/summary.rst", category="Summary"),
    log:
        "logs/summary.log",
    localrule: True
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=1000,
        runtime=10,
    params:
        failures=lambda _: plan.failures,
        library=plan.library,
    script:
        "../../scripts/summary.py"


rule report:
    """The campaign's report, in one file."""
    input:
        results=plan.all_results(),
        figures=plan.each("results/{sample}/figures"),
        sections=plan.sections,
        comparisons=COMPARISONS,
    output:
        page=update("results/report.html"),
        figures=directory("results/figures"),
    log:
        "logs/report.log",
    localrule: True
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=2000,
        runtime=10,
    params:
        failures=lambda _: plan.failures,
        notices=lambda _: plan.warnings,
        overridden=lambda _: plan.overridden_keys(),
        notes=notes_of_samples,
        library=plan.library,
    script:
        "../../scripts/report.py"


rule workbook:
    """The summary, distributions, trends and settings, for Excel."""
    input:
        summary="results/summary.csv",
        distributions=plan.each("results/{sample}/psd.csv"),
        trends=plan.each("results/{sample}/trend.csv", lambda sample: sample.has_either_trend),
        events=plan.each("results/{sample}/events.csv", lambda sample: sample.has_trend),
        results=plan.all_results(),
        figures=plan.each("results/{sample}/figures"),
        sections=plan.sections,
    output:
        "results/results.xlsx",
    log:
        "logs/workbook.log",
    localrule: True
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=2000,
        runtime=10,
    params:
        overridden=lambda _: plan.overridden_keys(),
        notes=notes_of_samples,
        library=plan.library,
    script:
        "../../scripts/workbook.py"
