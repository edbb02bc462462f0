"""Train the detector on simulated frames: python -m training.train WORK WEIGHTS

WORK keeps a checkpoint, from which a stopped run goes on. WEIGHTS receives the ONNX files.
"""

import argparse
import time
from collections import Counter
from functools import lru_cache
from pathlib import Path

import cv2
import numpy as np
import torch

from training.losses import Example, example_of, finder_losses, outliner_losses, turned
from training.networks import Finder, Outliner, export
from training.optimiser import Optimiser
from training.scenes import scene

STEPS = 10_000
_COOLING_SHARE = 0.35  # of the steps, over which the rate falls to nothing
_BATCH = 5
_RECENT_SCENES = 200  # every second step renders a scene, and each draws its batch from the latest
_SAVED_EVERY = 50


@lru_cache(2 * _RECENT_SCENES)
def _example(seed: int) -> Example:
    return example_of(scene(seed))


def train(work: Path, weights: Path, steps: int) -> None:
    torch.manual_seed(0)
    torch.set_num_threads(1)
    torch.set_flush_denormal(True)
    cv2.setNumThreads(1)
    finder, outliner = Finder(), Outliner()
    networks = torch.nn.ModuleList([finder, outliner]).to(memory_format=torch.channels_last)
    optimiser = Optimiser(networks)
    stateful, done, checkpoint = [networks, *optimiser.parts], 0, work / "checkpoint.pt"
    work.mkdir(parents=True, exist_ok=True)
    if checkpoint.exists():
        done, states = torch.load(checkpoint)
        for part, state in zip(stateful, states, strict=True):
            part.load_state_dict(state)
    sums: Counter[str] = Counter()
    for step in range(done + 1, steps + 1):
        rng = np.random.default_rng([1, step])
        seeds = rng.integers(max(step // 2 - _RECENT_SCENES, 0), step // 2 + 30, _BATCH)
        batch = [turned(_example(seed), rng) for seed in seeds.tolist()]
        losses, answers = finder_losses(finder, batch)
        losses |= outliner_losses(outliner, batch, answers, rng)
        networks.zero_grad()
        sum(losses.values()).backward()
        for network in networks:
            torch.nn.utils.clip_grad_norm_(network.parameters(), 3, error_if_nonfinite=True)
        optimiser.step(min(step / 40, 1, (steps + 1 - step) / (_COOLING_SHARE * steps)))
        sums.update({name: loss.item() / _SAVED_EVERY for name, loss in losses.items()})
        if step % _SAVED_EVERY == 0 or step == steps:
            torch.save((step, [part.state_dict() for part in stateful]), work / "next.pt")
            (work / "next.pt").replace(checkpoint)
            means = "  ".join(f"{name} {mean:.3f}" for name, mean in sums.items())
            print(f"step {step}  {time.process_time():.0f} s of CPU  {means}", flush=True)
            sums.clear()
    export(finder, outliner, weights)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("work", type=Path)
    parser.add_argument("weights", type=Path)
    parser.add_argument("--steps", type=int, default=STEPS)
    train(**vars(parser.parse_args()))
