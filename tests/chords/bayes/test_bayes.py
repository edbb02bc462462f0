import numpy as np
import pytest

from chordwise import InputError
from chordwise.campaign.in_memory import estimate_sizes
from chordwise.campaign.settings import Settings
from chordwise.chords.bayes.estimator import estimate
from chordwise.chords.bayes.settings import ProbeSettings
from chordwise.chords.kernels.matrix import chord_matrices
from chordwise.core.caveats import warnings_of
from chordwise.core.distribution import PERCENTILE_NAMES
from chordwise.shape.image_sizes import sizes_from_images
from chordwise.shape.prior import shape_prior
from chordwise.simulation.habits import Prism
from chordwise.simulation.probe import Probe
from chordwise.simulation.slurry import Family, Slurry

BEADS = Slurry((Family(150, 0.25),))
NEEDLES = Slurry((Family(120, 0.4, 0.15, 0.2, -0.2),))
SLURRIES = {
    "beads": BEADS,
    "needles": NEEDLES,
    "square rods": Slurry((Family(200, 0.3, 0.25, 0.2),), Prism(0)),
    "tumbling": Slurry((Family(80, 0.35, 0.3, 0.15),), tumbling=True),
    "two modes": Slurry((Family(40, 0.2, 0.8, 0.05, 0, 0.8), Family(300, 0.2, 0.15, 0.1, 0, 0.2))),
}


@pytest.fixture
def solve(cld_of, shapes_of, rng):
    def run(slurry, probe=None, hits=100_000, ratio=None, imaged=None, objects=500, **known):
        probe = probe or Probe()
        cld = cld_of(probe.scan(slurry, hits, rng), probe.edges_um)
        shapes = shapes_of(imaged or slurry, objects, rng, 300) if objects and not ratio else None
        settings = Settings(probe=ProbeSettings(**known))
        return estimate_sizes("bayes", cld, shapes, ratio, settings, slurry.tumbling)

    return run


def warned(result, words):
    return any(words in message for message in warnings_of(result))


def covers(result, name, value):
    return result[f"{name}_low_um"] <= value <= result[f"{name}_high_um"]


@pytest.mark.parametrize("name", SLURRIES)
def test_sizes_are_right_with_no_warning(name, solve, rng):
    result, truth = solve(SLURRIES[name]), SLURRIES[name].true_sizes(rng)
    for figure, tolerance in (
        ("dv10_um", 0.08),
        ("dv50_um", 0.05),
        ("dv90_um", 0.08),
        ("dn50_um", 0.08),
    ):
        assert float(result[figure]) == pytest.approx(truth[figure], rel=tolerance), figure
    assert covers(result, "dv50", truth["dv50_um"])
    assert result["split_share"] < 0.02
    assert warnings_of(result) == []


def test_widths_and_equivalent_diameters_follow_the_closed_forms(solve):
    result = solve(Slurry((Family(200, 0.3, 0.25),)))
    dv50_um = 200 * np.exp(3 * 0.3**2)
    assert float(result["width_dn50_um"]) == pytest.approx(50, rel=0.02)
    assert float(result["width_dv50_um"]) == pytest.approx(0.25 * dv50_um, rel=0.02)
    assert float(result["equivalent_dv50_um"]) == pytest.approx(0.25 ** (2 / 3) * dv50_um, rel=0.02)
    joint = result["joint_volume_fraction"]
    np.testing.assert_allclose(joint.sum("width"), result["volume_fraction"], atol=1e-5)
    np.testing.assert_allclose(joint.sum("size"), result["width_volume_fraction"], atol=1e-5)


def test_intervals_cover_counting_noise(cld_of, rng):
    truth_um, settings = 150 * np.exp(3 * 0.25**2), Settings(probe=ProbeSettings(0, 0))
    clds = [cld_of(Probe().scan(BEADS, 300, rng), Probe().edges_um) for _ in range(20)]
    prior = shape_prior(None, 1, settings.shape_model).isel(case=[0, 1])
    matrices = chord_matrices(clds[0], prior)
    results = [estimate(cld, prior, matrices, settings.probe) for cld in clds]
    assert sum(covers(result, "dv50", truth_um) for result in results) >= 17
    assert np.median([r["dv50_high_um"] / r["dv50_low_um"] for r in results]) < 1.25
    assert all(warned(result, "Few chords") for result in results)


def test_scaling_the_counts_changes_nothing(cld_of, rng):
    counts = Probe().scan(NEEDLES, 5000, rng)
    plain, *scaled = (
        estimate_sizes("bayes", cld_of(counts * scale, Probe().edges_um), None, 0.15, Settings())
        for scale in (1, 1e-4 / 7, 1e5)
    )
    for name in (*PERCENTILE_NAMES, "dv50_low_um", "effective_chords"):
        assert [float(s[name]) for s in scaled] == pytest.approx([float(plain[name])] * 2, rel=1e-3)
    assert float(plain["effective_chords"]) == pytest.approx(5000, rel=0.4)


def test_splitting_is_estimated_and_the_frames_rule_out_fines(solve):
    result = solve(BEADS, Probe(split_share=0.3))
    assert float(result["split_share"]) == pytest.approx(0.3, abs=0.03)
    assert float(result["dn50_um"]) == pytest.approx(150, rel=0.03)
    assert result["dn50_low_um"] > 135


def test_without_frames_splitting_may_be_fines_and_the_interval_says_so(solve):
    result = solve(BEADS, Probe(split_share=0.3), ratio=1)
    assert warned(result, "not calibrated")
    assert result["dn50_low_um"] < 75 and covers(result, "dn50", 150)
    told = solve(BEADS, Probe(split_share=0.3), ratio=1, split_share=0.3)
    assert told["dn50_low_um"] > 135 and not warned(told, "not calibrated")


def test_real_fines_are_not_taken_for_splitting(solve, rng):
    slurry = Slurry((Family(45, 0.6, number_share=0.7), Family(180, 0.2, number_share=0.3)))
    assert float(solve(slurry)["dn50_um"]) == pytest.approx(
        slurry.true_sizes(rng)["dn50_um"], rel=0.1
    )


def test_the_loss_of_short_chords_is_estimated(solve):
    result = solve(Slurry((Family(50, 0.4, 0.4, 0.15),)), Probe(half_seen_um=3.5), split_share=0)
    assert float(result["half_seen_chord_um"]) == pytest.approx(3.5, rel=0.15)
    assert float(result["dn50_um"]) == pytest.approx(50, rel=0.06)


@pytest.mark.parametrize(
    "edges_um",
    [
        np.linspace(0, 800, 401),
        np.geomspace(0.5, 2000, 31),
        np.array([1.0, 50, 100, 150, 200, 300, 1000]),
    ],
)
def test_any_channel_layout(edges_um, solve):
    assert float(solve(BEADS, Probe(edges_um))["dv50_um"]) == pytest.approx(181, rel=0.05)


def test_an_assumed_shape_is_named_with_what_others_would_give(solve):
    result = solve(NEEDLES, ratio=0.15)
    assert warned(result, "shape was assumed")
    by_ratio = result["assumed_dv50_um"].swap_dims(assumption="assumed_ratio")
    assert by_ratio.sel(assumed_ratio=0.05) > 2 * by_ratio.sel(assumed_ratio=0.15)


def test_with_no_shape_at_all_the_interval_still_holds_the_truth(solve, rng):
    result = solve(NEEDLES, hits=20_000, objects=0)
    assert warned(result, "shape is unknown")
    assert covers(result, "dv50", NEEDLES.true_sizes(rng)["dv50_um"])


@pytest.mark.parametrize(
    ("slurry", "options", "words"),
    [
        (Slurry((Family(150, 0.05),)), {"ratio": 0.1}, "Poor fit"),
        (Slurry((Family(800, 0.3),)), {}, "top of the range"),
        (Slurry((Family(1.5, 0.6),)), {"ratio": 1}, "bottom of the range"),
        (BEADS, {"imaged": Slurry((Family(300, 0.25),))}, "disagree about size"),
        (BEADS, {"objects": 20}, "Few objects"),
        (
            SLURRIES["two modes"],
            {"imaged": Slurry(SLURRIES["two modes"].families[:1])},
            "miss the large",
        ),
    ],
)
def test_warnings(slurry, options, words, solve):
    assert warned(solve(slurry, hits=30_000, **options), words)


@pytest.mark.parametrize(("last_um", "drifts"), [(150, False), (175, True)])
def test_a_steady_sample_that_drifts(last_um, drifts, cld_of, rng):
    scans = [
        Probe().scan(Slurry((Family(d, 0.25),)), 3000, rng) for d in np.linspace(150, last_um, 8)
    ]
    result = estimate_sizes("bayes", cld_of(scans, Probe().edges_um), None, 1, Settings())
    assert warned(result, "drifts") == drifts


@pytest.mark.parametrize("channels", [[0], [50], [99], [0, 99], list(range(100))])
@pytest.mark.parametrize("ratio", [0.02, 1])
def test_degenerate_chords_give_finite_sizes_and_a_warning(channels, ratio, cld_of):
    counts = np.zeros(100)
    counts[channels] = 1
    result = estimate_sizes("bayes", cld_of(counts, Probe().edges_um), None, ratio, Settings())
    assert np.isfinite([result[name] for name in (*PERCENTILE_NAMES, "dv50_high_um")]).all()
    assert warned(result, "Few chords") or warned(result, "Poor fit")


def test_sizes_from_frames_alone_have_an_interval(shapes_of, rng):
    result = sizes_from_images(shapes_of(NEEDLES, 2000, rng))
    truth = NEEDLES.true_sizes(rng)
    assert float(result["dn50_um"]) == pytest.approx(truth["dn50_um"], rel=0.03)
    assert covers(result, "dv50", truth["dv50_um"])
    assert result["dv50_high_um"] / result["dv50_low_um"] < 1.4


@pytest.mark.parametrize(
    ("fines_um", "spread", "needle_ratio", "chords"),
    # In the last, only the frames can tell.
    [(30, 0.15, 0.25, 50_000), (30, 0.13, 0.25, 50_000), (36, 0.13, 0.3, 5000)],
)
def test_round_fines_too_small_to_be_imaged_are_not_taken_for_needles(
    fines_um, spread, needle_ratio, chords, cld_of, shapes_of, rng
):
    needles = Family(250, 0.2, needle_ratio, 0.1, 0, 0.25)
    slurry = Slurry((Family(fines_um, spread, 0.8, 0.05), needles))
    cld = cld_of(Probe().scan(slurry, chords, rng), Probe().edges_um)
    result = estimate_sizes("bayes", cld, shapes_of(slurry, 1000, rng, 2000), None, Settings())
    truth = slurry.true_sizes(rng)
    assert covers(result, "dn50", truth["dn50_um"]) and covers(result, "dv50", truth["dv50_um"])
    assert warned(result, "miss the small")


@pytest.mark.parametrize("seed", range(4))
def test_sizes_that_no_channel_sees_cannot_take_the_volume(seed, cld_of):
    rng, slurry = np.random.default_rng(seed), Slurry((Family(400, 0.3, 0.3, 0.15),))
    cld = cld_of(Probe().scan(slurry, 20_000, rng), Probe().edges_um)
    result = estimate_sizes("bayes", cld, None, 0.3, Settings())
    assert float(result["dv50_um"]) == pytest.approx(400 * np.exp(3 * 0.3**2), rel=0.06)


def test_a_shape_thinner_than_the_model_is_refused_or_warned_of(solve):
    with pytest.raises(InputError, match="thinner"):
        solve(NEEDLES, hits=100, ratio=0.01)
    assert warned(solve(Slurry((Family(400, 0.3, 0.01),)), hits=5000), "too thin")
