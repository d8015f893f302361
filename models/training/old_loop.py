"""The parts of a training loop that the nets which run once share: the rate, the update and checkpoints."""

import argparse
from pathlib import Path
from typing import Any

import torch
from optimiser import Optimiser
from recipes import CHECKPOINTS
from torch import Tensor


def rate_at(update: int, updates: int, rate: float) -> float:
    """A short rise, a plateau, and a straight fall to zero over the last four fifths."""
    return rate * min(update / 60, 1, 1.25 * (1 - (update - 1) / updates))


def step(optimiser: Optimiser, loss: Tensor, rate: float, update: int) -> None:
    gradients = torch.autograd.grad(loss, list(optimiser.parameters.values()), allow_unused=True)
    for name, gradient in zip(optimiser.parameters, gradients, strict=True):
        if gradient is not None:
            optimiser.update(name, gradient, rate, update)


def save(path: Path, update: int, optimisers: list[Optimiser]) -> None:
    states = [{"parameters": o.parameters, "mean": o.mean, "square": o.square} for o in optimisers]
    path.parent.mkdir(parents=True, exist_ok=True)
    torch.save({"update": update, "states": states}, path.with_suffix(".part"))
    path.with_suffix(".part").replace(path)


@torch.no_grad()
def resume(path: Path, optimisers: list[Optimiser]) -> int:
    """Loads the checkpoint if there is one, and gives the number of updates done."""
    if not path.exists():
        return 0
    stored: dict[str, Any] = torch.load(path)
    for optimiser, state in zip(optimisers, stored["states"], strict=False):
        for part, tensors in state.items():
            for name, tensor in tensors.items():
                getattr(optimiser, part)[name].copy_(tensor)
    return int(stored["update"])


def arguments(description: str | None, updates: int) -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(description=description)
    parser.add_argument("pictures", type=Path, help="a folder of photographs")
    parser.add_argument("--checkpoints", type=Path, default=CHECKPOINTS, help="a folder outside the repository")
    parser.add_argument("--updates", type=int, default=updates)
    return parser


def start_on_one_core() -> None:
    torch.set_num_threads(1)
    torch.set_flush_denormal(True)
    torch.manual_seed(0)
