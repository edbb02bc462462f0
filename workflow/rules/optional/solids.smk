from chordwise.campaign.digests import input_digest

plan.targets += [
    *plan.each("results/{sample}/habit.csv", lambda sample: sample.settings.crystal.given),
    *plan.each(
        "results/{sample}/crystals.csv", lambda sample: sample.has_solids and not sample.is_single
    ),
    *plan.each("results/{sample}/facets.csv", lambda sample: sample.is_single),
    *plan.each("results/{sample}/facet_rates.csv", lambda sample: sample.is_single),
]
plan.sections += plan.each("results/{sample}/facet_figures", lambda sample: sample.has_facets)

CAMERAS = ("pixel_size_um", "stereo_angle_deg")
HABIT = plan.where(lambda sample: sample.settings.crystal.given, stage("habit"))
RIGHT = plan.where(lambda sample: sample.row.images_right, stage("objects_right"))


def hashed(typed, frames=False):
    path = Path(str(typed).replace("\\", "/"))
    return {path.as_posix(): input_digest(path, frames)} if typed else {}


ruleorder: solid_sizes > image_sizes


rule crystal_habit:
    """The forms of a crystal and their distances, from its structure."""
    output:
        dataset=stage("habit"),
        table="results/{sample}/habit.csv",
    log:
        log_of("crystal_habit"),
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=1000,
        runtime=10,
    params:
        source=plan.of_sample(lambda sample: hashed(sample.settings.crystal.cif)),
        settings=plan.settings("crystal"),
        library=plan.library,
    script:
        "../../../scripts/crystal_habit.py"


rule fit_solids:
    """A solid for each crystal of a slurry."""
    input:
        left=stage("objects"),
        right=RIGHT,
        habit=HABIT,
        cld=plan.where(lambda sample: sample.has_trend, stage("cld")),
    output:
        dataset=stage("solids"),
        table="results/{sample}/crystals.csv",
    log:
        log_of("fit_solids"),
    wildcard_constraints:
        sample=plan.named(lambda sample: not sample.is_single),
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=2000,
        runtime=120,
    params:
        settings=plan.settings(columns=CAMERAS),
        library=plan.library,
    script:
        "../../../scripts/fit_solids.py"


rule follow_crystal:
    """Each form of one crystal through time, and its growth."""
    input:
        left=stage("objects"),
        right=RIGHT,
        habit=HABIT,
    output:
        dataset=stage("solids"),
        facets="results/{sample}/facets.csv",
        rates="results/{sample}/facet_rates.csv",
    log:
        log_of("follow_crystal"),
    wildcard_constraints:
        sample=plan.named(lambda sample: sample.is_single),
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=2000,
        runtime=30,
    params:
        source=plan.of_sample(lambda sample: hashed(sample.row.log)),
        settings=lambda wildcards: plan.settings("reading", "log", columns=CAMERAS)(wildcards)
        | plan.samples[wildcards.sample].settings.morphology.only("solubility_g_per_kg"),
        library=plan.library,
    script:
        "../../../scripts/follow_crystal.py"


rule solid_sizes:
    """The size distributions of the solids, in place of the outlines'."""
    input:
        solids=stage("solids"),
        shapes=stage("shapes"),
        prior=plan.where(lambda sample: not sample.is_single, stage("bayes_prior")),
    output:
        result("images"),
    log:
        log_of("solid_sizes"),
    wildcard_constraints:
        sample=plan.named(lambda sample: sample.row.images_right or sample.is_single),
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=1000,
        runtime=10,
    params:
        settings=plan.settings(columns=("mode",)),
        library=plan.library,
    script:
        "../../../scripts/solid_sizes.py"


rule facet_figures:
    """A sample's section on its faceted crystals."""
    input:
        habit=HABIT,
        solids=plan.where(lambda sample: sample.has_solids, stage("solids")),
    output:
        directory("results/{sample}/facet_figures"),
    log:
        log_of("facet_figures"),
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=1000,
        runtime=10,
    params:
        library=plan.library,
    script:
        "../../../scripts/facet_figures.py"
