"""Convex crystals from face normals and distances (Ma, Liu and Wang 2016, Eq. 5).

Faces that symmetry makes alike are a family, and share one distance from the centre. A crystal is
given by one size for each family, which is a fixed multiple of that distance: the width and the
length of a prism, or else the thickness between opposite faces.
"""

from collections.abc import Mapping
from functools import cached_property
from itertools import combinations
from typing import NamedTuple

import numpy as np
from scipy.interpolate import PchipInterpolator
from scipy.spatial import ConvexHull, HalfspaceIntersection

from chordwise.core.arrays import Floats, Ints

ROUNDING = 1e-9
# Where three faces share a line, this difference between the families gives the edge to one.
TIE_BREAK = 1e-13
_LOG_RATIOS = np.linspace(-5, 1, 61)


class Family(NamedTuple):
    normals: Floats  # (face, 3), of any length
    size_per_distance: float = 2.0


class _Edges(NamedTuple):
    """Linear forms of the sizes, for each kind of edge that one face of each family can have."""

    offsets: Floats  # (edge, size): from the foot of the face's normal to the edge's line
    limits: Floats  # (limit, edge * 3, size): on its two ends, and on its being there at all
    faces: Floats  # (family, edge): how many faces have it, over two for a triangle's area


class Crystal:
    """A habit. Sizes are (..., family) in um, so that a whole population takes one call."""

    def __init__(self, families: Mapping[str, Family]) -> None:
        self.names = tuple(families)
        normals = np.vstack([family.normals for family in families.values()])
        self.normals = normals / np.linalg.norm(normals, axis=1, keepdims=True)
        counts = [len(family.normals) for family in families.values()]
        self.family_of_face = np.repeat(np.arange(len(counts)), counts)
        self.size_per_distance = np.array([f.size_per_distance for f in families.values()])
        # (face, family): each face's distance as a linear form of the sizes.
        self._distances = np.diag(1 / self.size_per_distance)[self.family_of_face]
        self._first_faces = np.cumsum(counts) - counts

    def areas_um2(self, sizes_um: Floats) -> Floats:
        """The area of all the faces of each family; 0 for one that has grown out."""
        edges, count = self._edges, len(self.names)
        sizes = (sizes_um.reshape(-1, count) * (1 + TIE_BREAK * np.arange(count))).T
        forward, backward, room = _least(edges.limits, sizes).reshape(3, -1, sizes.shape[1])
        lengths = np.maximum(forward + backward, 0) * (room > 0)
        areas = edges.faces @ (edges.offsets @ sizes * lengths)
        return np.maximum(areas, 0).T.reshape(sizes_um.shape)

    def volume_um3(self, sizes_um: Floats) -> Floats:
        return (self.areas_um2(sizes_um) * sizes_um) @ (1 / (3 * self.size_per_distance))

    def touching(self, sizes_um: Floats) -> Floats:
        """The same crystals, with the planes of vanished faces moved in until they touch."""
        sizes = sizes_um.reshape(-1, len(self.names)).T
        return _least(self._reaches, sizes).T.reshape(sizes_um.shape)

    def vertices_um(self, sizes_um: Floats) -> Floats:
        """The corners of one crystal, as (vertex, 3)."""
        planes = np.column_stack([self.normals, -self._distances @ sizes_um])
        corners = HalfspaceIntersection(planes, np.zeros(3)).intersections
        return corners[ConvexHull(corners).vertices]

    def corners(self, sizes_um: Floats) -> Floats:
        """(crystal, corner, 3, family): the corners of crystals, as linear forms of their sizes.

        They are thus their own derivatives. A crystal with fewer corners than others repeats some.
        """
        forms, conditions, needed = self._corner_forms
        met = conditions @ sizes_um.T > -ROUNDING * sizes_um.max(axis=1)
        crystal, corner = met[needed].all(axis=0).T.nonzero()
        counts = np.bincount(crystal)[:, None]
        places = counts.cumsum()[:, None] - counts + np.arange(counts.max()) % counts
        return forms[corner[places]]

    def own_axes(self, sizes_um: Floats) -> tuple[Floats, Floats]:
        """The axes (as rows) and the length, width and thickness of one crystal along them.

        It lies on the face that leaves it thinnest, and its width is then its least from above.
        """
        vertices = self.vertices_um(sizes_um)
        up = self.normals[np.ptp(vertices @ self.normals.T, axis=0).argmin()]
        ways = np.cross(up, vertices[:, None] - vertices).reshape(-1, 3)
        norms = np.linalg.norm(ways, axis=1)
        ways = ways[norms > 1e-6 * norms.max()] / norms[norms > 1e-6 * norms.max(), None]
        across = ways[np.ptp(vertices @ ways.T, axis=0).argmin()]
        axes = np.array([np.cross(across, up), across, up])
        return axes, np.ptp(vertices @ axes.T, axis=0)

    def edge_advance(self, sizes_um: Floats) -> float:
        """How far a side of one crystal's silhouettes moves, on average, if each face moves 1."""
        hull = ConvexHull(self.vertices_um(sizes_um))
        normals, corners = hull.equations[:, :3], hull.points[hull.simplices]
        # A triangle's neighbours lie opposite to its corners.
        lengths = np.linalg.norm(np.roll(corners, 1, axis=1) - np.roll(corners, 2, axis=1), axis=2)
        turns = np.arccos((normals[:, None] * normals[hull.neighbors]).sum(axis=2).clip(-1, 1))
        return float((lengths * 2 * np.tan(turns / 2)).sum() / (lengths * turns).sum())

    def faces_um(self, sizes_um: Floats) -> list[tuple[int, Floats]]:
        """Each face that one crystal has: its family, and its corners in order."""
        vertices, faces = self.vertices_um(sizes_um), []
        for face, distance_um in enumerate(self._distances @ sizes_um):
            normal = self.normals[face]
            corners = vertices[vertices @ normal > distance_um * (1 - ROUNDING)]
            if len(corners) > 2:
                spokes = corners - corners.mean(axis=0)
                turn = np.arctan2(spokes @ np.cross(normal, spokes[0]), spokes @ spokes[0])
                faces.append((int(self.family_of_face[face]), corners[np.argsort(turn)]))
        return faces

    @cached_property
    def _edges(self) -> _Edges:
        """A hull for each crystal at each time step would take a hundred times as long."""
        offsets: list[Floats] = []
        limits, families, shares = [], [], []
        for family, face in enumerate(self._first_faces):
            # The other faces cut this one's plane in lines: outward . point <= clearance.
            cosines = self.normals @ self.normals[face]
            cutting = abs(cosines) < 1 - ROUNDING
            sines = np.sqrt(1 - cosines[cutting, None] ** 2)
            outward = (self.normals - np.outer(cosines, self.normals[face]))[cutting] / sines
            clearance = (self._distances - np.outer(cosines, self._distances[face]))[
                cutting
            ] / sines
            kinds: dict[bytes, int] = {}
            for line, offset in enumerate(clearance):
                slack = np.delete(clearance - np.outer(outward @ outward[line], offset), line, 0)
                along = np.delete(outward @ np.cross(self.normals[face], outward[line]), line)
                ends = [
                    _distinct(slack[s > ROUNDING] / s[s > ROUNDING, None]) for s in (along, -along)
                ]
                always = np.ones(len(self.names))
                room = _distinct(np.vstack([slack[abs(along) <= ROUNDING], always]))
                key = (np.vstack([offset, *ends, room]).round(8) + 0.0).tobytes()
                if key not in kinds:
                    kinds[key] = len(offsets)
                    offsets.append(offset)
                    limits.append((*ends, room))
                    families.append(family)
                    shares.append(0.0)
                shares[kinds[key]] += np.sum(self.family_of_face == family) / 2
        stacked = _stacked([forms for part in zip(*limits, strict=True) for forms in part])
        return _Edges(np.array(offsets), stacked, np.eye(len(self.names))[families].T * shares)

    @cached_property
    def _reaches(self) -> Floats:
        """(bound, family, size). No crystal reaches beyond the corner of three of its planes."""
        (triples, inverses), bounds = self._meeting_planes, []
        for face, scale in zip(self._first_faces, self.size_per_distance, strict=True):
            weights = self.normals[face] @ inverses
            forms = np.einsum("tp,tpf->tf", weights, self._distances[triples])
            bounds.append(scale * _distinct(forms[(weights > -ROUNDING).all(axis=1)]))
        return _stacked(bounds)

    @cached_property
    def _meeting_planes(self) -> tuple[Ints, Floats]:
        """Every three faces whose planes meet in a point, and the inverse of their normals."""
        triples = np.array(list(combinations(range(len(self.normals)), 3)))
        triples = triples[abs(np.linalg.det(self.normals[triples])) > ROUNDING]
        return triples, np.linalg.inv(self.normals[triples])

    @cached_property
    def _corner_forms(self) -> tuple[Floats, Floats, Ints]:
        """The points (point, 3, size) that can be corners, forms that are positive if a point is
        inside a plane, and (any, point) which of these each point needs. Many points share one.
        """
        triples, inverses = self._meeting_planes
        forms = inverses @ self._distances[triples]
        forms = forms[np.unique(forms.round(8) + 0.0, axis=0, return_index=True)[1]]
        slack = self._distances - self.normals @ forms
        outside = (slack < ROUNDING).all(axis=2) & (slack < -ROUNDING).any(axis=2)
        possible = ~outside.any(axis=1)
        slack = _stacked([_distinct(planes) for planes in slack[possible]])
        each = slack.reshape(-1, slack.shape[2])
        size = abs(each).max(axis=1, keepdims=True)
        each = np.where(size > ROUNDING, each, 0) / np.maximum(size, ROUNDING)
        _, first, needed = np.unique(each.round(8) + 0.0, True, True, axis=0)
        return forms[possible], each[first], needed.reshape(slack.shape[:2])


class Stretched(Crystal):
    """A habit with two sizes, width and length: its ends move out along its length, as a rod's do.

    Its thickness keeps in proportion to its width.
    """

    def __init__(self, crystal: Crystal, sizes: Floats) -> None:
        axes, (length, width, _) = crystal.own_axes(sizes)
        vertices = crystal.vertices_um(sizes) @ axes.T
        vertices -= (vertices.max(axis=0) + vertices.min(axis=0)) / 2
        self.names, self.family_of_face = ("width", "length"), crystal.family_of_face
        self.normals = crystal.normals @ axes.T
        along = abs(self.normals[:, 0]) / 2
        across = np.maximum((vertices @ self.normals.T).max(axis=0) - along * length, 0) / width
        self._distances = np.column_stack([across, along])
        # (face, 5): each normal, and what a unit of width and of length adds to its distance.
        self.planes = np.hstack([self.normals, self._distances])

    def volume_um3(self, sizes_um: Floats) -> Floats:
        width_um, length_um = np.moveaxis(sizes_um, -1, 0)
        log_ratio = np.log(width_um / length_um).clip(*_LOG_RATIOS[[0, -1]])
        return width_um**2 * length_um * self._fullness(log_ratio)

    def touching(self, sizes_um: Floats) -> Floats:
        return sizes_um

    @cached_property
    def _fullness(self) -> PchipInterpolator:
        """Volume / (width^2 length), by ln(width / length)."""
        hulls = [ConvexHull(self.vertices_um(np.array([1, 1 / r]))) for r in np.exp(_LOG_RATIOS)]
        return PchipInterpolator(_LOG_RATIOS, [hull.volume for hull in hulls] * np.exp(_LOG_RATIOS))


def _least(forms: Floats, sizes: Floats) -> Floats:
    """(group, crystal): the smallest of each group of `_stacked` forms."""
    return (forms.reshape(-1, len(sizes)) @ sizes).reshape(*forms.shape[:2], -1).min(axis=0)


def _distinct(forms: Floats) -> Floats:
    """The forms that can be the smallest at some positive sizes, each once."""
    forms = forms[np.unique(forms.round(8) + 0.0, axis=0, return_index=True)[1]]
    never_below = (forms[:, None] > forms - ROUNDING).all(axis=2)
    return forms[never_below.sum(axis=1) == 1]


def _stacked(groups: list[Floats]) -> Floats:
    """(form, group, size). Short groups repeat their forms, which leaves their minimum alone."""
    longest = max(map(len, groups))
    return np.stack([forms[np.arange(longest) % len(forms)] for forms in groups], axis=1)
