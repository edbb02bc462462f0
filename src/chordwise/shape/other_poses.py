"""How far the sizes would move under an orientation that the silhouettes do not rule out.

The probe sees the same silhouettes as the camera, so every such orientation fits the chords alike.
Only the particles behind the silhouettes differ, by a factor that the frames give.
"""

from collections.abc import Sequence

import numpy as np
import xarray as xr

from chordwise.core.arrays import Floats, labelled
from chordwise.core.caveats import with_warnings
from chordwise.geometry.solids import Solid
from chordwise.shape.orientation import MOST_OBJECTS, Pose
from chordwise.shape.silhouettes import law_behind, object_weights

MEASURES = ("length", "width", "equivalent")
NOTABLE_CHANGE = 0.05
UNCERTAIN = "The orientation is uncertain"


def with_other_poses(
    prior: xr.Dataset, shapes: xr.Dataset | None, poses: Sequence[Pose]
) -> xr.Dataset:
    """Add `pose_factor`: the least and the most that the other poses make of each mean size."""
    factors, messages = np.ones((1, len(MEASURES), 2)), []
    if shapes is not None and len(poses) > 1:
        some = shapes.isel(object=slice(None, None, -(-shapes.sizes["object"] // MOST_OBJECTS)))
        means = np.array([_mean_log_sizes(some, pose.solid) for pose in poses])
        factors = np.exp(means - means[0])
        other = int(abs(np.log(factors[:, 0, 1])).argmax())
        if abs(change := factors[other, 0, 1] - 1) > NOTABLE_CHANGE:
            messages.append(
                f"{UNCERTAIN}: the particles were taken as {in_words(poses[0].solid)}, "
                f"but their silhouettes fit {in_words(poses[other].solid)} too, which changes dv50 "
                f"by {change:+.0%}. The intervals cover both. If you know, set orientation."
            )
    if poses[0].thickness_error > 0.5:
        messages.append(
            "The plates' thickness is unknown: lengths and widths do not depend on it, but the "
            "equivalent diameter does, and its interval is wide. Set shape_model.thickness_ratio."
        )
    limits = np.stack([factors.min(axis=0), factors.max(axis=0)], axis=-1)
    meaning = "length, width and equivalent diameter under other orientations, over these"
    variable = labelled(("measure", "weighting", "end"), limits, "1", meaning)
    return with_warnings(prior.assign(pose_factor=variable), messages)


def in_words(solid: Solid) -> str:
    pose = "tumbling" if solid.tumbling else "lying flat"
    return f"plates {pose}" if solid.habit == "plate" else pose


def _mean_log_sizes(shapes: xr.Dataset, solid: Solid) -> Floats:
    """(measure, weighting): by number, then by volume."""
    log_length, log_ratio = law_behind(shapes, solid).true_shapes
    log_volume = 3 * log_length + np.log([solid.volume(ratio) for ratio in np.exp(log_ratio)])
    sizes, weight = (
        np.array([log_length, log_length + log_ratio, log_volume / 3]),
        object_weights(shapes),
    )
    return np.transpose([np.average(sizes, 1, w) for w in (weight, weight * np.exp(log_volume))])
