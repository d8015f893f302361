"""Muon for the hidden convolutions and Adam for the rest."""

import torch
from torch import Tensor

MOMENTUM = 0.93
DECAY = 0.02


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


class Optimiser:
    """torch.optim.Muon takes only matrices, and these weights are convolutions."""

    def __init__(self, parameters: dict[str, Tensor]) -> None:
        self.parameters = parameters
        self.mean = {name: torch.zeros_like(p) for name, p in parameters.items()}
        self.square = {name: torch.zeros_like(p) for name, p in parameters.items()}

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
