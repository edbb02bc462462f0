"""The finder, which proposes ellipses in a frame, and the outliner, which looks at each one."""

from itertools import pairwise
from pathlib import Path

import torch
from torch import Tensor, nn
from torch.nn import functional

from chordwise.imaging.detectors.views import CLOSE_UP


def _layer(inputs: int, outputs: int, side: int = 3, stride: int = 1) -> nn.Sequential:
    convolution = nn.Conv2d(inputs, outputs, side, stride, (side - 1) // 2, bias=False)
    return nn.Sequential(convolution, nn.BatchNorm2d(outputs), nn.ReLU(inplace=True))


class _Residual(nn.Module):
    def __init__(self, channels: int, layers: int) -> None:
        super().__init__()
        self.body = nn.Sequential(*(_layer(channels, channels) for _ in range(layers)))

    def forward(self, maps: Tensor) -> Tensor:
        return maps + self.body(maps)


class _UNet(nn.Module):
    """Halves the maps for each further width, and comes back. Also gives the deepest maps."""

    def __init__(self, widths: tuple[int, ...]) -> None:
        super().__init__()
        steps = list(pairwise(widths))
        self.down = nn.ModuleList(
            nn.Sequential(_layer(a, b, stride=2), _Residual(b, 2)) for a, b in steps
        )
        self.narrow = nn.ModuleList(_layer(b, a, 1) for a, b in steps)
        self.up = nn.ModuleList(_layer(a, a) for a, _ in steps)

    def forward(self, maps: Tensor) -> tuple[Tensor, Tensor]:
        levels = [maps]
        for down in self.down:
            levels.append(down(levels[-1]))
        maps = deepest = levels.pop()
        for narrow, up in zip(self.narrow[::-1], self.up[::-1], strict=True):
            maps = up(levels.pop() + functional.interpolate(narrow(maps), scale_factor=2.0))
        return maps, deepest


class Finder(nn.Module):
    """For each cell: a score, how far particles in focus cover it, and an ellipse."""

    def __init__(self) -> None:
        super().__init__()
        self.stem = nn.Sequential(_layer(1, 16, 4, 2), _layer(16, 32, stride=2), _layer(32, 32))
        self.body = _UNet((32, 48, 64, 96))
        self.head = nn.Conv2d(32, 7, 1)
        with torch.no_grad():
            self.head.weight *= 0.1
            self.head.bias[:] = torch.tensor([-4.0, -2, 0, 0, 0, 0, 0])

    def forward(self, frames: Tensor) -> Tensor:
        maps = self.body(self.stem(frames))[0]
        with torch.autocast("cpu", enabled=False):  # bfloat16 is too coarse for a needle's angle
            return self.head(maps.float())


class Outliner(nn.Module):
    """Half-size maps of the particle and of its neighbours; its score and its log blur."""

    def __init__(self) -> None:
        super().__init__()
        self.stem = nn.Sequential(_layer(1, 16, 4, 2), _layer(16, 16))
        rows, columns = CLOSE_UP
        self.place = nn.Parameter(torch.zeros(1, 16, rows // 2, columns // 2))
        self.body = _UNet((16, 32, 64))
        self.head = nn.Conv2d(16, 2, 3, padding=1)
        self.summary = _layer(64, 64, stride=2)
        self.verdict = nn.Conv2d(64, 2, (3, 4))

    def forward(self, close_ups: Tensor) -> tuple[Tensor, Tensor]:
        maps = self.stem(close_ups)
        maps, deepest = self.body(maps + self.place.to(maps.dtype))
        return self.head(maps), self.verdict(self.summary(deepest))


def export(finder: Finder, outliner: Outliner, folder: Path) -> None:
    """Write both as ONNX. Frames may be of any size in steps of 32, and close-ups of any number."""
    folder.mkdir(parents=True, exist_ok=True)
    for network, name, shape, free, outputs in (
        (finder, "finder", (64, 64), {2: "rows", 3: "columns"}, ["cells"]),
        (outliner, "outliner", CLOSE_UP, {0: "close_ups"}, ["maps", "verdicts"]),
    ):
        torch.onnx.export(
            network,
            (torch.zeros(1, 1, *shape),),
            folder / f"{name}.onnx",
            input_names=["pixels"],
            output_names=outputs,
            dynamic_axes={"pixels": free},
            dynamo=False,
        )
