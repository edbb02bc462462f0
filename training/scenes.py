"""Simulated frames of many kinds of slurry, slide and camera, with the truth of each particle."""

from dataclasses import dataclass

import cv2
import numpy as np
from numpy.random import Generator

from chordwise.core.arrays import Floats
from chordwise.imaging.detectors.ellipses import axes, of_moments
from training.bodies import grain, log_uniform, particle, random_material

SIDE_PX = 320
_MOST_PARTICLES = 60

Box = tuple[slice, slice]


@dataclass(frozen=True)
class Scene:
    signal: Floats  # higher in particles, as a rule
    sharp_cover: Floats  # how many particles in focus lie on each pixel
    covers: list[tuple[Box, Floats]]
    ellipses: Floats  # (5, particle)
    focus: Floats  # from 1 for a particle that is sharp and stands out, to 0 for a ghost
    exposure: Floats  # from 1 for one that lies free, to 0 for one that is buried
    relative_blur: Floats  # over the geometric mean of length and width


@dataclass(frozen=True)
class _Placed:
    corner: np.ndarray  # row and column
    cover: Floats
    tone: Floats
    blur_px: float


def ramp(values: Floats, zero: float, one: float) -> Floats:
    return ((values - zero) / (one - zero)).clip(0, 1)


def scene(seed: int) -> Scene:
    rng = np.random.default_rng(seed)
    lighting = rng.choice(["through", "reflected", "glowing"], p=[0.66, 0.17, 0.17])
    strength = rng.uniform(0.3, 1)
    halo = rng.uniform(0.2, 0.9) * (rng.random() < 0.25)
    picture = strength * _far_ghosts(rng)
    covers, blurs, contrasts = [], [], []
    for placed in _population(rng):
        box, part = _overlap(placed.corner, placed.cover.shape)
        if placed.cover[part].sum() < 4:
            continue
        contrasts.append(
            _paint(picture, placed, lighting, strength * rng.uniform(0.55, 1), halo, rng)
        )
        covers.append((box, placed.cover[part]))
        blurs.append(placed.blur_px)
    signal, noise = _photographed(picture, lighting == "through", rng)

    # Padded, because OpenCV takes an array of two columns for a list of points.
    moments = (cv2.moments(np.pad(cover, (0, 2))) for _, cover in covers)
    ellipses = np.array([of_moments(one) for one in moments]).reshape(-1, 5).T
    ellipses[:2] += np.reshape([(box[1].start, box[0].start) for box, _ in covers], (-1, 2)).T
    half_length, half_width, _ = axes(ellipses)
    relative_blur = np.array(blurs) / (2 * np.sqrt(half_length * half_width) + 1)
    focus = ramp(relative_blur, 0.17, 0.085) * ramp(np.array(contrasts) / noise, 0.7, 2)
    focus *= ramp(half_length, 2.5, 4) * ramp(np.array(blurs), 8, 4.5)
    sharp_cover = np.zeros_like(picture)
    for (box, cover), sharp in zip(covers, focus > 0.4, strict=True):
        sharp_cover[box] += sharp * cover
    hidden = [
        np.average(np.minimum(sharp_cover[box] - sharp * cover, 1), weights=cover)
        for (box, cover), sharp in zip(covers, focus > 0.4, strict=True)
    ]
    exposure = ramp(np.array(hidden), 1, 0.6)
    return Scene(signal, sharp_cover, covers, ellipses, focus, exposure, relative_blur)


def _far_ghosts(rng: Generator) -> Floats:
    """The shadows of particles far out of focus, drawn small since they hold no detail."""
    side = SIDE_PX // 4
    ghosts = np.zeros((side, side), np.float32)
    aspect = log_uniform(rng, 0.1, 1.5)
    for _ in range(int(log_uniform(rng, 2, 30)) * (rng.random() < 0.55)):
        length, layer = log_uniform(rng, 3, 35), np.zeros_like(ghosts)
        box = (
            rng.uniform(0, side, 2).tolist(),
            (length, length * min(aspect, 1)),
            180 * rng.random(),
        )
        cv2.ellipse(layer, box, rng.uniform(0.1, 0.7), -1)
        blur = max(1, length * min(aspect, 1) ** 0.5 * rng.uniform(0.17, 0.3))
        ghosts += _blurred(layer, blur) * (1 - ghosts)
    return cv2.resize(ghosts, (SIDE_PX, SIDE_PX), interpolation=cv2.INTER_CUBIC)


def _population(rng: Generator) -> list[_Placed]:
    """Particles that tumble through a slurry, or rest against each other on a slide."""
    materials = [random_material(rng) for _ in range(rng.choice([1, 1, 2, 3]))]
    median_px, spread = log_uniform(rng, 10, 90), rng.uniform(0.1, 0.65)
    if rng.random() < 0.08:  # as a coarse search sees them
        median_px = log_uniform(rng, 4, 10)
    on_slide = rng.random() < 0.25
    clinging = rng.uniform(0.3, 1) if on_slide else rng.uniform(0, 0.45) * (rng.random() < 0.5)
    lens_px = log_uniform(rng, 0.35, 1.5)
    sharp_share = 1 if on_slide else rng.uniform(0.25, 0.9)
    room_px = SIDE_PX**2 * log_uniform(rng, 0.15 if on_slide else 0.04, 0.7)
    most = rng.integers(0, 6) if rng.random() < 0.07 else rng.integers(20, _MOST_PARTICLES)
    # A crowd repeats its particles, mirrored, since drawing them is the costly part.
    repeats = 3 if rng.random() < 0.3 else 1
    if repeats > 1:
        median_px, room_px = min(median_px, log_uniform(rng, 10, 50)), 2 * room_px
    taken = np.zeros((SIDE_PX, SIDE_PX), np.float32)
    placed: list[_Placed] = []
    for attempt in range(most * repeats):
        if room_px < 0 and attempt > 4:
            break
        if attempt % repeats == 0:
            material = materials[rng.integers(len(materials))]
            length_px = median_px * rng.lognormal(0, spread) / min(material.aspect, 1) ** 0.3
            length_px = float(np.clip(length_px * (0.4 if rng.random() < 0.1 else 1), 5, 250))
            cover, tone = particle(material, length_px, rng)
        else:
            cover, tone = (
                (layer.T if attempt % 2 else layer[::-1]).copy() for layer in (cover, tone)
            )
        room_px -= cover.sum()
        defocus_px = rng.exponential(0.5) if rng.random() < sharp_share else log_uniform(rng, 1, 14)
        for _ in range(8):
            blur_px = float(np.hypot(lens_px, defocus_px))
            centre = rng.uniform(0, SIDE_PX, 2)
            if placed and rng.random() < clinging:
                other = placed[rng.integers(len(placed))]
                centre = _beside(other, cover, rng.uniform(0.8 if on_slide else 0.3, 1.02), rng)
                blur_px = other.blur_px * rng.uniform(0.85, 1.2)
            corner = np.rint(centre - np.array(cover.shape) / 2).astype(int)
            box, part = _overlap(corner, cover.shape)
            if not on_slide or (taken[box] * cover[part]).sum() < 0.08 * cover.sum():
                taken[box] += cover[part]
                placed.append(_Placed(corner, cover, tone, blur_px))
                break
    return sorted(placed, key=lambda p: -p.blur_px * rng.lognormal(0, 0.5))


def _beside(other: _Placed, cover: Floats, closeness: float, rng: Generator) -> Floats:
    """Where a particle's centre lies if it touches another, or at a closeness below 1 overlaps."""
    turn = rng.uniform(0, 2 * np.pi)
    direction = np.array([np.sin(turn), np.cos(turn)])
    reach = 0
    for patch, sign in ((other.cover, 1), (cover, -1)):
        start = np.array(patch.shape) / 2
        ray = (start + sign * np.arange(130)[:, None] * direction).astype(int)
        ray = ray[((ray >= 0) & (ray < patch.shape)).all(axis=1)]
        reach += patch[ray[:, 0], ray[:, 1]].sum()
    return other.corner + np.array(other.cover.shape) / 2 + closeness * reach * direction


def _overlap(corner: np.ndarray, shape: tuple[int, ...]) -> tuple[Box, Box]:
    """Where a patch meets the frame: in the frame's pixels, and in its own."""
    spans = [
        (at, min(max(at, 0), SIDE_PX), min(max(at + size, 0), SIDE_PX))
        for at, size in zip(corner.tolist(), shape, strict=True)
    ]
    in_frame = tuple(slice(first, last) for _, first, last in spans)
    return in_frame, tuple(
        slice(max(first - at, 0), max(last - at, 0)) for at, first, last in spans
    )


def _blurred(layer: Floats, blur_px: float) -> Floats:
    if blur_px < 2.5:
        return cv2.GaussianBlur(layer, (0, 0), blur_px)
    side = (int(2.45 * blur_px) | 1,) * 2
    return cv2.blur(cv2.blur(layer, side), side)


def _paint(
    picture: Floats, placed: _Placed, lighting: str, strength: float, halo: float, rng: Generator
) -> float:
    """Add a particle to the picture, and give the contrast that it has there."""
    margin = int(3 * placed.blur_px) + 4
    cover, sharp_tone = (
        cv2.copyMakeBorder(layer, *(margin,) * 4, cv2.BORDER_CONSTANT)
        for layer in (placed.cover, placed.tone)
    )
    tone = _blurred(sharp_tone, placed.blur_px)
    if max(cover.shape) > 60 and rng.random() < 0.3:  # one end dips out of focus
        axis = int(cover.shape[1] > cover.shape[0])
        dip = np.linspace(-0.4, 1, cover.shape[axis], dtype=np.float32).clip(0)[
            :: rng.choice([-1, 1])
        ]
        softer = _blurred(tone, rng.uniform(0.8, 2.2))
        tone += np.expand_dims(dip, 1 - axis) * (softer - tone)
    if halo:
        tone += halo * (tone - _blurred(tone, 1.5 + placed.blur_px))
    box, part = _overlap(placed.corner - margin, cover.shape)
    tone, below = np.minimum(strength * tone[part], 0.97), picture[box]
    if lighting == "through":
        change = tone * (1 - below)
    elif lighting == "reflected":
        change = tone - rng.uniform(0.5, 1) * _blurred(cover, placed.blur_px)[part] * below
    else:
        change = np.maximum(tone - below, 0)
    below += change
    return float(np.average(np.abs(change) ** 3, weights=cover[part]) ** (1 / 3))


def _photographed(picture: Floats, dark: bool, rng: Generator) -> tuple[Floats, float]:
    """Dirt, uneven light, noise and lettering. Also gives the noise, in the picture's units."""
    shape = picture.shape
    if rng.random() < 0.5:
        dirt = np.zeros(shape, np.float32)
        for x, y in rng.integers(SIDE_PX, size=(int(log_uniform(rng, 3, 150)), 2)).tolist():
            end = (x + int(rng.integers(-2, 3)), y + int(rng.integers(-2, 3)))
            cv2.line(dirt, (x, y), end, rng.uniform(0.05, 0.6), int(rng.integers(1, 3)))
        picture += _blurred(dirt, rng.uniform(0.6, 2)) * (1 - picture)
    picture += log_uniform(rng, 0.003, 0.07) * grain(shape, log_uniform(rng, 14, 90), rng)
    if rng.random() < 0.3:  # shade, which a coarse search must not take for a large particle
        shade = grain(shape, log_uniform(rng, 30, 110), rng) - rng.uniform(0, 1.5)
        picture += (
            log_uniform(rng, 0.03, 0.3) * np.tanh(np.logaddexp(0, 3 * shade) / 4) * (1 - picture)
        )
    if rng.random() < 0.2:
        picture += log_uniform(rng, 0.004, 0.025) * grain(shape, rng.uniform(2, 8), rng)
    y, x = ((np.arange(SIDE_PX, dtype=np.float32) / SIDE_PX - rng.uniform(0.2, 0.8)) for _ in "yx")
    radius = np.hypot(x, y[:, None])
    light = 1 - rng.uniform(0, 0.6) * radius**2
    if rng.random() < 0.1:  # the field stop
        light *= ramp(radius - rng.uniform(0.55, 0.8), log_uniform(rng, 0.01, 0.2), 0) * 0.85 + 0.15
    level = rng.uniform(0.5, 1.12) if dark else rng.uniform(0.03, 0.35)
    gain = level if dark else rng.uniform(0.5, 1.3)
    noise = log_uniform(rng, 0.002, 0.025)
    grey = light * (level + (-gain if dark else gain) * picture)
    grey += noise * grain(shape, rng.choice([1, 1, 1.6]), rng)
    grey = np.rint(255 * grey.clip(0, 1) ** rng.uniform(0.75, 1.3)).astype(np.uint8)
    if rng.random() < 0.15:
        _letter(grey, rng)
    if rng.random() < 0.15:
        quality = [cv2.IMWRITE_JPEG_QUALITY, int(rng.integers(50, 95))]
        grey = cv2.imdecode(cv2.imencode(".jpg", grey, quality)[1], cv2.IMREAD_GRAYSCALE)
    return (-1 if dark else 1) * grey.astype(np.float32), noise / gain + 0.004


def _letter(grey: np.ndarray, rng: Generator) -> None:
    """A scale bar with its caption, which are no particles."""
    x, y = rng.integers(5, SIDE_PX - 50, 2).tolist()
    length, height = int(rng.integers(20, 120)), int(rng.integers(1, 7))
    ink = int(rng.choice([0, 255]))
    if rng.random() < 0.3:
        cv2.rectangle(grey, (x - 5, y - 20), (x + length + 5, y + height + 4), 255 - ink, -1)
    cv2.rectangle(grey, (x, y), (x + length, y + height), ink, -1)
    caption = f"{rng.choice([20, 50, 100, 250, 500, 1000])} um"
    cv2.putText(grey, caption, (x, y - 4), cv2.FONT_HERSHEY_SIMPLEX, rng.uniform(0.3, 0.7), ink)
