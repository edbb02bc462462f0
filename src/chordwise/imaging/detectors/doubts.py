"""Signs that the measured objects do not stand for the sample, each with its own remedy."""

from collections import Counter
from collections.abc import Iterator

import numpy as np

from chordwise.imaging.detectors import rejection
from chordwise.imaging.detectors.selection import SampleCandidates, Selection

# At these shares of the frame covered, the least share measured. The estimate reads high in a
# crowd, and low where a sparse frame's only shadows are ghosts.
_CROWDED = ((0.1, 0.3), (0.3, 0.7))
_FEWEST_JUDGED = 20
_NARROW_PX = 6  # the blur of any lens shows in such a width
_SOFT_SHARE = 0.08  # blur over size


def poor_frames(sample: SampleCandidates, chosen: Selection) -> Iterator[tuple[str, str]]:
    """What is wrong, and the rejection whose remedy helps. More frames would cure none of it."""
    counts, accepted = Counter(chosen.reasons.tolist()), chosen.reasons == ""
    measured, evidence = counts[""], sample.evidence[chosen.listed][accepted]
    in_focus = float((1 / chosen.measured_shares[accepted]).sum())
    sharp = ~np.isin(chosen.reasons, [rejection.BLURRED, rejection.FAINT])
    covered_px = (
        sample.evidence["area_px"][chosen.listed][sharp].sum() + sample.unexplained_px.sum()
    )
    cover = covered_px / sample.regions_px[:, 2:].prod(axis=1).sum()
    if measured < np.interp(cover, *_CROWDED) * in_focus and in_focus >= _FEWEST_JUDGED:
        yield (
            f"Crowded frames: only {measured:,} of about {float(f'{in_focus:.2g}'):,.0f} particles "
            "in focus could be told apart and measured, and large ones are lost most often.",
            rejection.OVERLAP,
        )
    # Most of any slurry is out of focus, whatever its size.
    if (
        counts[rejection.BLURRED] > 5 * measured
        or np.median(evidence["relative_blur"]) > _SOFT_SHARE
    ):
        yield (
            f"Blurred frames: {counts[rejection.BLURRED]:,} objects were out of focus, and the "
            f"{measured:,} measured ones have edges {np.median(evidence['blur_px']):.1f} pixels "
            "soft, so small particles are missed and shapes read rounder.",
            rejection.BLURRED,
        )
    width_px = np.median(2 * evidence["area_px"] / evidence["hull_perimeter_px"])
    if counts[rejection.SMALL] > measured or (width_px < _NARROW_PX and measured >= _FEWEST_JUDGED):
        yield (
            f"Coarse frames: {counts[rejection.SMALL]:,} objects covered too few pixels, and only "
            f"{measured:,} were measured, so sizes read large.",
            rejection.SMALL,
        )
    for reason, times_measured, words in (
        (rejection.CUT, 6, "Particles too large for the frames"),
        (rejection.FAINT, 2, "Faint particles"),
        (rejection.FIXED, 5, "Dirty window"),
    ):
        if counts[reason] > times_measured * measured:
            yield (
                f"{words}: {counts[reason]:,} objects were rejected ({reason}) and only "
                f"{measured:,} measured, so these may not be typical of the sample.",
                reason,
            )
