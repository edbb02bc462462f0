"""Muon for the hidden kernels, and AdamW for the rest."""

import torch
from torch import Tensor

_MOMENTUM = 0.9
_WEIGHT_DECAY = 0.03
_RATES = (0.012, 0.004)  # Muon's and AdamW's


class _Muon(torch.optim.Optimizer):
    """torch's own always works in bfloat16, which many processors only emulate, slowly."""

    def __init__(self, kernels: list[Tensor]) -> None:
        super().__init__(kernels, {"lr": 0.0})

    @torch.no_grad()
    def step(self) -> None:
        group = self.param_groups[0]
        for kernel in group["params"]:
            mean = self.state[kernel].setdefault("mean", torch.zeros_like(kernel))
            mean.lerp_(kernel.grad, 1 - _MOMENTUM)
            direction = _orthogonalised(kernel.grad.lerp(mean, _MOMENTUM).flatten(1))
            kernel.mul_(1 - group["lr"] * _WEIGHT_DECAY)
            kernel.sub_(direction.view(kernel.shape), alpha=group["lr"])


def _orthogonalised(wide: Tensor) -> Tensor:
    """Newton-Schulz steps, which bring every singular value near 1."""
    wide = wide / wide.norm().clamp(min=1e-7)
    for _ in range(4):
        gram = wide @ wide.T
        wide = 3.4445 * wide + (2.0315 * gram @ gram - 4.775 * gram) @ wide
    return wide


class Optimiser:
    def __init__(self, networks: torch.nn.Module) -> None:
        weights = list(networks.parameters())
        kernels = [w for w in weights if w.ndim == 4 and min(w.shape[:2]) >= 16]
        rest = [w for w in weights if not any(w is kernel for kernel in kernels)]
        self.parts = [
            _Muon(kernels),
            torch.optim.AdamW(rest, betas=(0.9, 0.98), weight_decay=0, fused=True),
        ]

    def step(self, share_of_rate: float) -> None:
        for part, rate in zip(self.parts, _RATES, strict=True):
            part.param_groups[0]["lr"] = rate * share_of_rate
            part.step()
