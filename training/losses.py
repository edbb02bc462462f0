"""What each network should have said of a batch of scenes, and how far off it was."""

from dataclasses import dataclass, replace

import cv2
import numpy as np
import torch
from numpy.random import Generator
from torch import Tensor
from torch.nn import functional

from chordwise.core.arrays import Floats
from chordwise.imaging.detectors import ellipses, views
from chordwise.imaging.detectors.ellipses import CELL_PX
from training.networks import Finder, Outliner
from training.scenes import SIDE_PX, Scene, ramp

_CELLS = SIDE_PX // CELL_PX
_CORE_REACH = 1.1  # squared: the cells within about half-way to a particle's outline answer for it
_CLOSE_UPS = 10  # for each scene
_HAS_BFLOAT16 = torch.cpu._is_avx512_bf16_supported()  # emulated, it is many times slower


@dataclass(frozen=True)
class Example:
    scene: Scene
    levelled: Floats
    owners: np.ndarray  # for each cell, the particle that it answers for, or -1
    busy: Floats  # how far particles in focus cover each cell


def example_of(scene: Scene) -> Example:
    centres = CELL_PX * (np.arange(_CELLS) + 0.5) - 0.5
    owners, nearest = np.full((_CELLS, _CELLS), -1), np.full((_CELLS, _CELLS), _CORE_REACH)
    for index in np.flatnonzero(scene.focus * scene.exposure > 0.05):
        x, y, spread, p, q = scene.ellipses[:, index]
        # Widened, so that the thinnest needle has its cells.
        reach = ellipses.squared_reach(centres - x, centres[:, None] - y, spread + 6, p, q)
        owners[reach < nearest] = index
        np.minimum(nearest, reach, out=nearest)
    busy = cv2.resize(np.minimum(scene.sharp_cover, 1), owners.shape, interpolation=cv2.INTER_AREA)
    return Example(scene, views.levelled(scene.signal), owners, busy)


def turned(example: Example, rng: Generator) -> Example:
    """The example mirrored or not, and transposed or not, with another gain."""
    scene, maps = example.scene, [example.levelled, example.owners, example.busy]
    maps += [scene.signal, scene.sharp_cover]
    covers, (x, y, spread, p, q) = scene.covers, scene.ellipses
    for _ in range(2):
        if rng.random() < 0.5:
            maps, y, q = [m[::-1] for m in maps], SIDE_PX - 1 - y, -q
            covers = [
                ((slice(SIDE_PX - rows.stop, SIDE_PX - rows.start), columns), cover[::-1])
                for (rows, columns), cover in covers
            ]
        if rng.random() < 0.5:
            maps, x, y, p = [m.T for m in maps], y, x, -p
            covers = [(box[::-1], cover.T) for box, cover in covers]
    levelled, owners, busy, signal, sharp_cover = map(np.ascontiguousarray, maps)
    scene = replace(
        scene,
        signal=signal,
        sharp_cover=sharp_cover,
        covers=covers,
        ellipses=np.array([x, y, spread, p, q]),
    )
    # A large frame with few particles has less spread than these small ones.
    levelled = np.arcsinh(np.sinh(levelled) * np.float32(rng.lognormal(0.15, 0.4)))
    return Example(scene, levelled, owners, busy)


def finder_losses(finder: Finder, batch: list[Example]) -> tuple[dict[str, Tensor], Floats]:
    """The losses, and the answers, from which the outliner's close-ups are drawn."""
    answers = _run(finder, np.stack([e.levelled for e in batch])[:, None])
    frames, rows, columns = np.nonzero(np.stack([e.owners for e in batch]) >= 0)
    firsts = np.cumsum([0] + [len(e.scene.focus) for e in batch])
    owners = np.concatenate([e.owners[e.owners >= 0] for e in batch]) + firsts[frames]
    truth = _tensor(np.concatenate([e.scene.ellipses for e in batch], axis=1)[:, owners])
    worth = _tensor(np.concatenate([e.scene.focus * e.scene.exposure for e in batch])[owners])
    # A large particle has many cells, and counts for only a little more than a small one.
    shares = _tensor(np.bincount(owners)[owners] ** -0.7)
    found = ellipses.decoded(
        answers[frames, 2:, rows, columns].T, _tensor(columns), _tensor(rows), torch
    )
    misses = ellipses.distance(found, truth, torch)
    wanted, weights = torch.zeros_like(answers[:, 0]), torch.ones_like(answers[:, 0])
    wanted[frames, rows, columns] = worth * (
        0.25 + 0.75 * torch.exp(-((misses.detach() / 0.45) ** 2))
    )
    weights[frames, rows, columns] = 4 * shares
    weights *= (answers[:, 0].detach().sigmoid() - wanted).abs() + 0.02
    total = (shares * worth).sum() + 10
    surprise = functional.binary_cross_entropy_with_logits
    return {
        "score": surprise(answers[:, 0], wanted, weights, reduction="sum") / total / 3,
        "ellipse": 2 * (torch.log1p(2 * misses) * shares * worth).sum() / total,
        "busy": 2 * surprise(answers[:, 1], _tensor(np.stack([e.busy for e in batch]))),
    }, answers.detach().numpy()


def outliner_losses(
    outliner: Outliner, batch: list[Example], answers: Floats, rng: Generator
) -> dict[str, Tensor]:
    samples = [
        _close_up(example.scene, proposal, rng)
        for example, cells in zip(batch, answers, strict=True)
        for proposal in _proposals(example.scene, cells, rng).T
    ]
    pixels, *truths = map(np.array, zip(*samples, strict=True))
    wanted, inside, matched, worth, log_blur = map(_tensor, truths)
    maps, verdicts = _run(outliner, views.standardised(pixels))
    maps = functional.interpolate(maps.float().contiguous(), scale_factor=2.0, mode="bilinear")
    score, blur = verdicts.float()[:, :, 0, 0].T
    own, truth = (3 * maps[:, 0].detach()).sigmoid() * inside, wanted[:, 0]
    agreement = torch.minimum(own, truth).sum((1, 2)) / (torch.maximum(own, truth).sum((1, 2)) + 1)
    surprise = functional.binary_cross_entropy_with_logits
    errors = (surprise(maps, wanted, reduction="none") * inside[:, None]).mean((2, 3))
    weights = matched * (0.15 + worth)
    return {
        "outline": 8 * (errors[:, 0] * weights).mean(),
        "neighbours": 1.5 * (errors[:, 1] * weights).mean(),
        "verdict": 1.5 * surprise(score, worth * ramp(agreement, 0.55, 0.82)),
        "blur": 0.3 * ((blur - 3 - log_blur).abs() * matched).mean(),
    }


def _proposals(scene: Scene, cells: Floats, rng: Generator) -> Floats:
    """Mostly the finder's own peaks, right or wrong; and some true ellipses, a little off."""
    scores = 1 / (1 + np.exp(-cells[0]))
    chances = np.where(scores >= cv2.dilate(scores, np.ones((3, 3))), scores, 0).ravel() ** 1.1
    picked = rng.choice(chances.size, _CLOSE_UPS, p=chances / chances.sum(dtype=float))
    rows, columns = np.divmod(picked, _CELLS)
    proposals = ellipses.decoded(cells[2:, rows, columns], columns, rows)
    worth = scene.focus * scene.exposure
    if worth.any():
        proposals[:, :2] = scene.ellipses[:, rng.choice(len(worth), 2, p=worth / worth.sum())]
        # One that spans two particles, or a gap among several.
        first, other = proposals[:2, 0], scene.ellipses[:2, rng.integers(len(worth))]
        half = complex(*(other - first)) / 2 * rng.uniform(0.3, 1)
        spread, stretch = proposals[2, 0] + abs(half) ** 2 / 4, half**2 / 4 * rng.random()
        proposals[:, 2] = [
            first[0] + half.real,
            first[1] + half.imag,
            spread,
            stretch.real,
            stretch.imag,
        ]
    proposals[:2] += rng.normal(0, 0.07, (2, _CLOSE_UPS)) * ellipses.axes(proposals)[1]
    proposals[2:] *= rng.lognormal(0, 0.15, _CLOSE_UPS)
    return proposals


def _close_up(scene: Scene, proposal: Floats, rng: Generator) -> tuple:
    """Its pixels, true maps and part in the frame; and if it shows a particle, which."""
    window = views.windows(proposal)
    if rng.random() < 0.5:
        window = window @ [[-1, 0, views.CLOSE_UP[1] - 1], [0, 1, 0], [0, 0, 1]]
    own, worth, log_blur, matched = np.zeros_like(scene.signal), 0.0, 0.0, False
    others = scene.sharp_cover
    if len(scene.focus):
        misses = ellipses.distance(proposal[:, None], scene.ellipses)
        index = int((misses - 0.2 * scene.focus).argmin())
        if matched := misses[index] < 0.75:
            box, cover = scene.covers[index]
            own[box] = cover
            others = others - own if scene.focus[index] > 0.4 else others
            worth = scene.focus[index] * scene.exposure[index]
            log_blur = np.log(scene.relative_blur[index])
    own, others, inside = (
        views.seen_through(window, layer, cv2.BORDER_CONSTANT)
        for layer in (own, others, np.ones_like(own))
    )
    wanted = np.stack([ramp(own, 0.15, 0.85), others.clip(0, 1)])
    return views.seen_through(window, scene.signal), wanted, inside, matched, worth, log_blur


def _run(network: torch.nn.Module, pixels: Floats) -> Tensor:
    with torch.autocast("cpu", torch.bfloat16, enabled=_HAS_BFLOAT16):
        return network(_tensor(pixels).contiguous(memory_format=torch.channels_last))


def _tensor(values: np.ndarray) -> Tensor:
    return torch.from_numpy(np.asarray(values, np.float32))
