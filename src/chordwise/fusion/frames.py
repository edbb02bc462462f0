"""What the imaged lengths say about a number distribution."""

from dataclasses import dataclass

import numpy as np
import xarray as xr

from chordwise.chords.bayes.hypotheses import STRAY_OBJECTS, TRUSTED_OBJECTS
from chordwise.core.arrays import Floats
from chordwise.core.distribution import normalised

# Frames lose the smallest objects to blur and the largest to their edges, in ways that no model
# here knows. So only the spread of lengths between these shares of the objects is evidence.
TRUSTED_STRETCH = (0.01, 0.99)


@dataclass(frozen=True)
class FrameLikelihood:
    visible: Floats  # the chance that a particle of each size is measured; 0 outside the stretch
    objects: Floats  # in each size bin, as many as are trusted
    imaged: Floats  # and all of them

    @classmethod
    def of(cls, frames: xr.Dataset) -> "FrameLikelihood | None":
        """From one case of a prior; None if it has no objects of these sizes."""
        if "imaged_share" not in frames or frames["imaged_share"].sum() < 0.5:
            return None
        share = frames["imaged_share"].values
        first, last = normalised(share).cumsum().searchsorted(TRUSTED_STRETCH)
        inside = np.zeros(len(share))
        inside[first : last + 1] = 1
        objects = int(frames["objects"])
        trusted = min(objects, TRUSTED_OBJECTS) * share * inside
        return cls(inside * (frames["visible"].values + 1e-9), trusted, objects * share)

    def __call__(self, number: Floats) -> tuple[float, Floats, Floats]:
        inside, total = self.visible > 0, self.objects.sum()
        seen = normalised(number * self.visible)
        expected = (1 - STRAY_OBJECTS) * seen[inside] + STRAY_OBJECTS / inside.sum()
        slopes = (1 - STRAY_OBJECTS) * (np.diag(seen)[inside] - np.outer(seen[inside], seen))
        cost = -self.objects[inside] @ np.log(expected)
        push = -(self.objects[inside] / expected) @ slopes
        return float(cost), push, np.sqrt(total / expected)[:, None] * slopes
