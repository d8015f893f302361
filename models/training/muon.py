"""Muon for the hidden convolutions and Adam for the rest."""

from collections.abc import Callable
from typing import Any

import torch
from torch import Tensor, nn

MOMENTUM = 0.93
DECAY = 0.02

# The learning rate of each update, which counts from 1.
Rate = Callable[[int], float]


def orthogonalised(matrix: Tensor) -> Tensor:
    """Newton-Schulz steps that push every singular value toward 1 (Jordan et al.'s coefficients)."""
    tall = matrix.shape[0] > matrix.shape[1]
    x: Tensor = (matrix.T if tall else matrix) / (matrix.norm() + 1e-12)
    # Each step multiplies x by a polynomial in its Gram matrix, so the steps can run on that alone.
    gram, product = x @ x.T, torch.eye(len(x))
    for _ in range(5):
        factor = torch.addmm(gram, gram, gram, beta=-4.775, alpha=2.0315)
        factor.diagonal().add_(3.4445)
        gram, product = factor @ gram @ factor, factor @ product
    return (product @ x).T if tall else product @ x


def trapezoid(peak: float, updates: int, rise: int = 60, fall: float | None = None) -> Rate:
    """A short rise, a plateau, and a straight fall to zero, by default over the last four fifths."""
    return lambda update: peak * min(update / rise, 1, (updates + 1 - update) / (fall or 0.8 * updates))


class Muon:
    """torch.optim.Muon takes only matrices, and these weights are convolutions.

    Parameters with "tail" in their name, and those that are no convolution's weights, take Adam's step. With `clip`,
    the gradient's norm is held to that, so that one hard case cannot swamp the momentum, nor a NaN enter it.
    `factors` multiplies the rate of the children of the net that it names.
    """

    def __init__(
        self, net: nn.Module, rate: Rate, clip: float | None = None, factors: dict[str, float] | None = None
    ) -> None:
        self.factors = factors or {}
        self.parameters, self.rate, self.clip = dict(net.named_parameters()), rate, clip
        self.mean = {name: torch.zeros_like(p) for name, p in self.parameters.items()}
        self.square = {name: torch.zeros_like(p) for name, p in self.parameters.items()}

    def state_dict(self) -> dict[str, Any]:
        return {"mean": self.mean, "square": self.square}

    def load_state_dict(self, state: dict[str, Any]) -> None:
        self.mean, self.square = state["mean"], state["square"]

    def step(self, loss: Tensor, update: int) -> None:
        gradients = torch.autograd.grad(loss, list(self.parameters.values()), materialize_grads=True)
        if self.clip is not None:
            norm = nn.utils.get_total_norm(gradients)
            factor = (self.clip / (norm + 1e-6)).clamp(max=1)
            gradients = tuple(g * factor if norm.isfinite() else torch.zeros_like(g) for g in gradients)
        for name, gradient in zip(self.parameters, gradients, strict=True):
            self.update(name, gradient, self.rate(update) * self.factors.get(name.split(".")[0], 1), update)

    @torch.no_grad()
    def update(self, name: str, gradient: Tensor, rate: float, count: int) -> None:
        weights, mean = self.parameters[name], self.mean[name]
        mean.lerp_(gradient, 1 - MOMENTUM)
        if weights.ndim == 4 and "tail" not in name:
            ahead = gradient.lerp(mean, MOMENTUM).permute(0, 2, 3, 1)
            step = orthogonalised(ahead.flatten(1)).reshape(ahead.shape).permute(0, 3, 1, 2)
            weights.mul_(1 - rate * DECAY).sub_(step, alpha=rate)
        else:
            square = self.square[name].lerp_(gradient.square(), 0.01) / (1 - 0.99**count)
            pace = 1.0 if "schedules" in name else 0.05 if "tail" in name else 0.15
            weights.addcdiv_(mean, square.sqrt() + 1e-12, value=-rate * pace / (1 - MOMENTUM**count))
