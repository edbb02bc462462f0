import pytest

from chordwise.campaign.failures import samples_at_stake

STAGES = ["results/b/stages/cld.nc", "results/a/stages/cld.nc", ".chordwise/now"]


@pytest.mark.parametrize(
    ("wildcards", "samples"),
    [({"sample": "a"}, ["a"]), ({"material": "glycine"}, ["a", "b"]), ({}, [""])],
)
def test_a_shared_step_fails_only_the_samples_that_share_it(wildcards, samples):
    assert samples_at_stake(wildcards, STAGES) == samples
