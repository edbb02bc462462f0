"""Single simulated particles, in focus: what they cover, and how much light they take or give."""

from collections.abc import Callable
from dataclasses import dataclass
from itertools import product

import cv2
import numpy as np
from numpy.random import Generator
from scipy.spatial import ConvexHull
from scipy.spatial.transform import Rotation

from chordwise.core.arrays import Floats

_GRAIN = np.random.default_rng(0).standard_normal((320, 320), dtype=np.float32)
_BOX = np.array(list(product((-1.0, 1.0), repeat=3)))


@dataclass(frozen=True)
class Material:
    """What the particles of one kind have in common. Tones run from 0 (unseen) to 1 (opaque)."""

    draw: Callable[["Material", float, Generator], tuple[Floats, Floats]]
    aspect: float
    form: int
    tumbling: float
    body_tone: float
    facet_tone: float
    rim_tone: float
    rim_share: float  # of the width
    texture: float
    grain_px: float
    side_light: complex
    raggedness: float


def log_uniform(rng: Generator, low: float, high: float) -> float:
    return float(np.exp(rng.uniform(np.log(low), np.log(high))))


def random_material(rng: Generator) -> Material:
    kind = rng.choice(4, p=[0.36, 0.31, 0.25, 0.08])
    aspects = [
        log_uniform(rng, 0.18, 1.1),
        log_uniform(rng, 0.04, 0.25),
        1.0 if rng.random() < 0.68 else log_uniform(rng, 0.1, 0.9),
        rng.uniform(0.45, 1),
    ]
    clear = rng.random() < (0.62, 0.65, 0.65, 0.2)[kind]
    side_lit = rng.random() < (0.15, 0.12, 0.5, 0.2)[kind]
    return Material(
        draw=(_crystal, _needle, _globule, _lump)[kind],
        aspect=aspects[kind],
        form=int(rng.integers(6)),
        tumbling=float(rng.choice([0, 0.25, 2])),
        body_tone=rng.uniform(-0.08, 0.3) if clear else rng.uniform(0.45, 1),
        facet_tone=rng.uniform(0.1, 1) * (rng.random() < (0.8 if clear else 0.5)),
        rim_tone=rng.uniform(0.25, 0.95) if clear else rng.uniform(0, 0.7) * (rng.random() < 0.4),
        rim_share=log_uniform(rng, 0.01, 0.35 if kind == 2 else 0.14),
        texture=log_uniform(rng, 0.03, 0.35) * (kind == 3 or rng.random() < 0.7),
        grain_px=log_uniform(rng, 1.2, 7),
        side_light=side_lit * rng.uniform(0.4, 1.4) * np.exp(2j * np.pi * rng.random()),
        raggedness=rng.random() * (rng.random() < 0.65),
    )


def grain(shape: tuple[int, ...], size_px: float, rng: Generator, stretch: float = 1) -> Floats:
    """Smooth noise with a spread of about 1."""
    rows = min(int(shape[0] / size_px) + 2, 320)
    columns = min(int(shape[1] / size_px / stretch) + 2, 320)
    top, left = rng.integers(321 - rows), rng.integers(321 - columns)
    piece = _GRAIN[top : top + rows, left : left + columns]
    return cv2.resize(piece, shape[::-1], interpolation=cv2.INTER_CUBIC)


def particle(material: Material, length_px: float, rng: Generator) -> tuple[Floats, Floats]:
    """Cover and tone, turned at random, on a patch that just holds them."""
    fineness = 3 if length_px < 30 else 2 if length_px < 130 or material.aspect < 0.2 else 1
    cover, tone = material.draw(material, fineness * length_px, rng)
    depth = cv2.distanceTransform(cover, cv2.DIST_L2, 3)
    rim_px = max(2 * material.rim_share * float(depth.max()), 0.6 * fineness)
    rim_px *= rng.uniform(0.8, 1.3)
    rim = np.clip((1.4 * rim_px + 0.5 - depth) / (0.8 * rim_px), 0, 1)
    turn = rng.uniform(0, 2 * np.pi)
    patchy = grain(cover.shape, fineness * length_px / 4, rng) * rng.uniform(0, 0.35)
    strength = material.rim_tone * np.clip(1 + patchy, 0.35, 1.3)
    if material.side_light:
        light = material.side_light * np.exp(1j * turn)
        dome = cv2.blur(depth, (5, 5))
        facing = cv2.Sobel(dome, -1, 1, 0, scale=light.real / 8)
        facing += cv2.Sobel(dome, -1, 0, 1, scale=light.imag / 8)
        strength *= np.clip(0.6 + 0.7 * facing, -0.4, 1.2)
        strength *= 0.3 if material.form > 2 else 1  # a bead that shows only its shaded side
        slope = (1 - depth / max(depth.max(), 1)) ** rng.uniform(0.7, 2)
        tone += rng.uniform(0.15, 0.5) * facing * slope
    tone += (1 - tone) * rim * strength
    if material.texture:
        mottle = grain(cover.shape, fineness * material.grain_px, rng)
        if material.form % 2:  # inclusions, and not an even roughness
            mottle = 2 * np.maximum(mottle + 3 * patchy - 0.7, 0)
        tone += material.texture * rng.uniform(0.4, 1.3) * mottle * (0.4 + 0.6 * np.abs(tone))
    if material.draw is _needle:  # it fades and thickens along its length, and is still one
        fading = grain(cover.shape, fineness * length_px / 6, rng)
        tone *= np.clip(1 + (0.1 + 0.3 * material.raggedness) * fading, 0.25, 1.6)
    return _turned(cover, tone * cover, turn, fineness)


def _turned(cover: Floats, tone: Floats, turn: float, fineness: int) -> tuple[Floats, Floats]:
    rows, columns = cover.shape
    cos, sin = abs(np.cos(turn)), abs(np.sin(turn))
    size = (
        np.array([columns * cos + rows * sin, columns * sin + rows * cos]) // fineness + 2
    ).astype(int)
    matrix = cv2.getRotationMatrix2D((columns / 2, rows / 2), np.degrees(turn), 1)
    matrix[:, 2] += (fineness * size - [columns, rows]) / 2
    cover, tone = (
        cv2.resize(
            cv2.warpAffine(layer.astype(np.float32), matrix, fineness * size),
            size,
            interpolation=cv2.INTER_AREA,
        )
        for layer in (cover, tone)
    )
    left, top, width, height = cv2.boundingRect((cover > 0).view(np.uint8))
    box = np.s_[top : top + height, left : left + width]
    return cover[box], tone[box]


def _width(material: Material, length: float, rng: Generator) -> float:
    return float(np.clip(length * material.aspect * rng.lognormal(0, 0.25), 4, length))


def _canvas(points: Floats) -> tuple[np.ndarray, np.ndarray]:
    """An empty patch round these points, and their places on it."""
    corners = np.rint(points - points.reshape(-1, 2).min(axis=0) + 3).astype(np.int32)
    return np.zeros(corners.reshape(-1, 2).max(axis=0)[::-1] + 4, np.uint8), corners


def _corners(form: int, aspect: float, rng: Generator) -> Floats:
    """A polyhedron of length 2 along x."""
    if form == 0:  # a block or a plate, perhaps oblique
        corners = _BOX * [1, aspect, aspect * log_uniform(rng, 0.1, 1)]
        corners[:, 0] += corners[:, 1] * rng.uniform(0, 0.7) * (rng.random() < 0.5)
        return corners
    if form in (1, 2):  # a prism with pointed or cut caps
        ring = np.exp(2j * np.pi * (np.arange(2 + 2 * form) + 0.5) / (2 + 2 * form)) * aspect
        shoulder, tip = max(1 - aspect * rng.uniform(0.4, 1.3), 0.02), rng.choice([0.01, 0.4])
        rings = ((-1, tip), (-shoulder, 1), (shoulder, 1), (1, tip))
        return np.array([(x, k * z.real, k * z.imag) for x, k in rings for z in ring])
    if form in (3, 4):  # a tablet with bevelled sides
        sides = rng.choice([3, 4, 4, 6, 6, 6, 8])
        ring = np.exp(
            2j
            * np.pi
            * (np.arange(sides) + rng.normal(0, 0.1, sides) + rng.choice([0, 0.5]))
            / sides
        )
        height, top = aspect * log_uniform(rng, 0.06, 0.7), rng.uniform(0.35, 0.98)
        rings = ((-height, top), (0, 1), (height, top))
        return np.array([(k * z.real, k * z.imag * aspect, h) for h, k in rings for z in ring])
    points = rng.standard_normal((rng.integers(8, 18), 3))
    return points / np.linalg.norm(points, axis=1, keepdims=True) * [1, aspect, aspect]


def _crystal(material: Material, length: float, rng: Generator) -> tuple[Floats, Floats]:
    """A face takes more light the more it is tilted, on the near side and on the far one."""
    corners = _corners(material.form, _width(material, length, rng) / length, rng)
    tilt = Rotation.from_rotvec(material.tumbling * rng.standard_normal(3) * [1, 0.5, 0.1])
    corners = tilt.apply(corners)
    hull = ConvexHull(corners)
    cover, xy = _canvas(corners[:, :2] * length / (2 * np.hypot(*corners[:, :2].T).max()))
    cv2.fillConvexPoly(cover, cv2.convexHull(xy), 1)
    normals = hull.equations[:, :3]
    steep = np.clip(rng.uniform(1, 2.5) * (1 - normals[:, 2] ** 2), 0, 1)
    tones = material.facet_tone * steep * (0.75 + 0.25 * np.sin(normals @ rng.normal(0, 4, 3)))
    if material.body_tone > 0.4:  # opaque faces are lit unequally
        tones = material.facet_tone * np.sin(normals @ rng.normal(0, 2, 3))
    sides = np.zeros((2, *cover.shape), np.float32)
    for face, normal, tone in zip(hull.simplices, normals, tones.tolist(), strict=True):
        cv2.fillConvexPoly(sides[int(normal[2] > 0)], xy[face], tone)
    if material.body_tone > 0.4:
        return cover, material.body_tone * (1 - 0.3 * material.facet_tone + 0.35 * sides[1])
    ridge_tone = material.rim_tone * rng.random()
    creases = (normals[hull.neighbors] * normals[:, None]).sum(axis=2) < 0.99
    for face, corner in np.argwhere(creases & (normals[:, 2:] > 0)).tolist():
        ends = xy[hull.simplices[face, [corner - 1, corner - 2]]].tolist()
        cv2.line(sides[1], *ends, max(ridge_tone, float(tones[face])), 1 + int(length > 60))
    return cover, 1 - (1 - material.body_tone) * (1 - rng.random() * sides[0]) * (1 - sides[1])


def _needle(material: Material, length: float, rng: Generator) -> tuple[Floats, Floats]:
    """A lath, or a sheaf of nearly parallel ones with a few twigs."""
    width, ragged = _width(material, length, rng), material.raggedness
    laths = [(0j, length, width * (1 - 0.35 * ragged), 0.0)]
    if material.form > 2 and ragged > 0.3:  # a feather: short laths in steps along a thin spine
        laths = [(0j, length, width * rng.uniform(0.15, 0.4), 0.0)]
        for place in rng.uniform(-0.35, 0.35, 5):
            centre = complex(place * length, rng.uniform(-0.3, 0.3) * width)
            long = length * min(rng.uniform(0.2, 0.55), 1 - 2 * abs(place))
            laths.append(
                (centre, long, width * rng.uniform(0.3, 0.7), rng.normal(0, width / length))
            )
    for _ in range(rng.poisson(3.5 * ragged)):
        share = rng.uniform(0.3, 0.9)
        centre = complex(
            rng.uniform(-0.5, 0.5) * (1 - share) * length, rng.uniform(-0.35, 0.35) * width
        )
        laths.append(
            (
                centre,
                share * length,
                width * rng.uniform(0.25, 0.6),
                rng.normal(0, 0.4 * width / length),
            )
        )
    for _ in range(rng.poisson(0.9 * ragged)):
        centre = complex(rng.uniform(-0.4, 0.4) * length, rng.uniform(-0.3, 0.3) * width)
        laths.append((centre, width * rng.uniform(1, 2.2), width * 0.3, rng.normal(0, 0.8)))
    outlines = []
    for centre, long, wide, turn in laths:
        cuts = np.minimum(wide * rng.random(4) * (0.1, 0.7, 2.5)[material.form % 3], long / 3)
        x = long / 2 - np.array([0, cuts[0], cuts[1], 0, cuts[2], cuts[3]])
        taper = 1 - 0.6 * ragged * rng.random()
        y = wide / 2 * np.array([rng.uniform(-1, 1), 1, taper, 0, -taper, -1])
        outlines.append(centre + (x * [1, 1, -1, -1, -1, 1] + 1j * y) * np.exp(1j * turn))
    cover, xy = _canvas(np.stack([np.real(outlines), np.imag(outlines)], axis=-1))
    tone = np.full(cover.shape, max(material.body_tone, 0.05), np.float32)
    for outline in xy:
        cv2.fillPoly(cover, [outline], 1)
        inner_tone = material.body_tone + 0.6 * material.rim_tone * rng.random()
        cv2.polylines(tone, [outline], True, min(inner_tone, 1), 2)
    return cover, tone + 0.15 * material.facet_tone * grain(cover.shape, 3, rng, stretch=15)


def _globule(material: Material, length: float, rng: Generator) -> tuple[Floats, Floats]:
    """A bead, a droplet, a bubble or a spheroid, with rings and glints."""
    width = length if material.aspect == 1 else _width(material, length, rng)
    y, x = (
        np.arange(-(s // 2) - 3, s // 2 + 4, dtype=np.float32) * (2 / s) for s in (width, length)
    )
    radius = np.hypot(x, y[:, None])
    tone = material.body_tone + np.zeros_like(radius)
    if material.body_tone < 0.4:
        tone += 0.7 * material.facet_tone * np.minimum(radius, 1) ** (2 + 2 * material.form)
    else:
        tone *= 1 - 0.5 * material.facet_tone * np.minimum(radius, 1) ** 3
    if material.form == 0:
        tone += 0.3 * np.exp(-(((radius - rng.uniform(0.5, 0.75)) / 0.07) ** 2))
    elif material.form in (1, 2):
        glint = np.hypot(x - 0.4 * (material.form - 1), y[:, None]) / rng.uniform(0.1, 0.35)
        tone += np.exp(-(glint**2)) * (0.8 if material.body_tone < 0.15 else -material.body_tone)
    return (radius <= 1).view(np.uint8), tone


def _lump(material: Material, length: float, rng: Generator) -> tuple[Floats, Floats]:
    turns, orders = np.linspace(0, 2 * np.pi, 64, endpoint=False), np.arange(2, 16)[:, None]
    waves = rng.standard_normal(orders.shape) * np.cos(
        orders * turns + rng.uniform(0, 7, orders.shape)
    )
    radii = np.exp((0.08 + 0.12 * material.raggedness) * (waves / orders).sum(axis=0))
    sides = np.array([length, _width(material, length, rng)]) / 2
    cover, xy = _canvas(radii[:, None] * np.column_stack([np.cos(turns), np.sin(turns)]) * sides)
    cv2.fillPoly(cover, [xy], 1)
    return cover, material.body_tone + 0.12 * grain(cover.shape, length / 7, rng)
