"""The linear map from both shapes' cohorts to every scan of a series."""

from dataclasses import dataclass
from functools import cached_property, lru_cache

import numpy as np
from scipy.linalg import block_diag

from chordwise.chords.kernels.matrix import TRUE_CHORD_EDGES_UM
from chordwise.chords.response import Response
from chordwise.chords.response_priors import geometric
from chordwise.core.arrays import Floats
from chordwise.core.distribution import midpoints
from chordwise.process.two_shapes.cohorts import Cohorts
from chordwise.process.two_shapes.growth import Growth
from chordwise.process.two_shapes.shapes import Shape

SIZE_BINS = 160


@dataclass(frozen=True)
class TwoShapeModel:
    shapes: tuple[Shape, ...]
    growths: tuple[Growth, ...]
    # Tuples, so that the parts that a search leaves unchanged can be looked up.
    chord_edges_um: tuple[float, ...]
    growth_time_s: tuple[float, ...]  # of each scan, from 0
    split_share: float = 0.0
    half_seen_um: float = 0.0
    learned_response: tuple[float, ...] = ()  # its parameters, in place of those two

    @cached_property
    def crystals(self) -> list[Floats]:
        """For each shape, as (time, size, unknown)."""
        return [_crystals(growth, self.growth_time_s)[0] for growth in self.growths]

    @cached_property
    def roughness(self) -> Floats:
        return block_diag(*(_crystals(growth, self.growth_time_s)[1] for growth in self.growths))

    @cached_property
    def response(self) -> Response:
        given = geometric(self.split_share).with_half_seen(self.half_seen_um)
        return Response(
            np.array(self.learned_response or given.mean), np.array(self.chord_edges_um)
        )

    @cached_property
    def design(self) -> Floats:
        """Chords as (time, channel, unknown)."""
        parts = [
            self.response.matrix @ _chords(shape, tuple(size_edges_um(growth))) @ crystals
            for shape, growth, crystals in zip(
                self.shapes, self.growths, self.crystals, strict=True
            )
        ]
        return np.concatenate(parts, axis=-1)

    @cached_property
    def volumes(self) -> Floats:
        """As (shape, time, unknown)."""
        own = [
            shape.unit_volume * midpoints(size_edges_um(growth)) ** 3 @ crystals
            for shape, growth, crystals in zip(
                self.shapes, self.growths, self.crystals, strict=True
            )
        ]
        return block_diag(*own).reshape(len(own), len(self.growth_time_s), -1)

    def by_shape(self, unknowns: Floats) -> list[Floats]:
        return np.split(unknowns, [self.crystals[0].shape[-1]])

    def numbers(self, unknowns: Floats, edges_um: Floats) -> list[Floats]:
        """For each shape, the crystals as (time, size) in these bins."""
        return [
            Cohorts(growth, np.array(self.growth_time_s)).in_bins(edges_um) @ own
            for growth, own in zip(self.growths, self.by_shape(unknowns), strict=True)
        ]

    def first_share(self, unknowns: Floats) -> Floats:
        """The first shape's share of the volume at each time."""
        volumes = self.volumes @ unknowns
        return volumes[0] / volumes.sum(axis=0).clip(1e-300)


def size_edges_um(growth: Growth) -> Floats:
    return np.geomspace(growth.smallest_um, growth.largest_um, SIZE_BINS + 1)


@lru_cache(maxsize=6)
def _chords(shape: Shape, edges_um: tuple[float, ...]) -> Floats:
    return shape.chord_matrix(TRUE_CHORD_EDGES_UM, np.array(edges_um))


@lru_cache(maxsize=6)
def _crystals(growth: Growth, growth_times_s: tuple[float, ...]) -> tuple[Floats, Floats]:
    """Crystals (time, size, unknown), and the unknowns' roughness."""
    cohorts = Cohorts(growth, np.array(growth_times_s))
    return cohorts.in_bins(size_edges_um(growth)), cohorts.roughness()
