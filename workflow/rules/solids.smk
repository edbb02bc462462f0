# Most campaigns have no faceted crystal, and need not spend time on reading its rules.
if any(sample.has_facets for sample in plan.samples.values()):

    include: "optional/solids.smk"

    use rule read_frames as read_right_frames with:
        output:
            stage("frames_right"),
        log:
            log_of("read_right_frames"),
        params:
            source=plan.of_sample(lambda sample: hashed(sample.row.images_right, frames=True)),

    use rule detect_objects as detect_right_objects with:
        input:
            frames=stage("frames_right"),
        output:
            stage("objects_right"),
        log:
            log_of("detect_right_objects"),
