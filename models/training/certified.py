"""The recipe of the certified denoiser: first its filters of luma, then those of chroma."""

import math
from collections.abc import Callable
from pathlib import Path
from typing import Any

import manifests
import numpy as np
import onnx
import torch
from certified_bank import Bank, Counts, residual
from certified_graph import build, cost
from certified_problems import OPPONENT, TASKS, Batch, draw
from dataset import Dataset
from pictures import Pictures
from recipe import Recipe, Seed
from torch import Tensor, nn

LUMA: Counts = {3: 8, 5: 16, 7: 16}
CHROMA: Counts = {3: 4, 7: 8}
LUMA_UPDATES, CHROMA_UPDATES, SEED = 600, 150, 1
LEVEL = 10
BORDER = 4
FORWARD_STEPS, BACKWARD_STEPS, RELAXATION = 24, 14, 1.7


class Strength(nn.Module):
    """For each task, the factor on the limits: a power of the noise level."""

    def __init__(self) -> None:
        super().__init__()
        self.law = nn.Parameter(torch.tensor([[-1.0, 1.2], [0.3, 0.6], [0.0, 0.5]]))

    def forward(self, batch: Batch) -> Tensor:
        offset, exponent = self.law[batch.task.long()].unbind(-1)
        return (offset + exponent * (batch.noise / 5).log()).exp()[..., None, None]


def solve(batch: Batch, bank: Bank, strength: Tensor, steps: int) -> Tensor:
    """The limit of Douglas-Rachford, which is that of HPPP. Its gradient is that of the fixed-point equation."""
    filters, limits = bank.filters(), bank.limits()

    def step(w: Tensor) -> Tensor:
        x = batch.prox(w)
        return w + RELAXATION * (x - w - strength * residual((2 * x - w) / strength, filters, limits))

    w = batch.start
    with torch.no_grad():
        for _ in range(steps):
            w = step(w)
    if not torch.is_grad_enabled():
        return batch.prox(w)
    stepped = step(w.requires_grad_())

    def through_the_limit(gradient: Tensor) -> Tensor:
        total = gradient
        for _ in range(BACKWARD_STEPS):
            total = gradient + torch.autograd.grad(stepped, w, total, retain_graph=True)[0]
        return total

    limit = stepped.clone()
    limit.register_hook(through_the_limit)
    return batch.prox(limit)


def decibels(x: Tensor, batch: Batch) -> Tensor:
    """PSNR as a crop counts in a whole picture, where borders are rare and flat parts add little error."""
    error = (x - batch.truth).square()
    inner = error[..., BORDER:-BORDER, BORDER:-BORDER]
    return -10 * (0.85 * inner.mean((1, 2, 3)) + 0.15 * error.mean((1, 2, 3)) + 1e-3).log10().mean()


class Certified(nn.Module):
    def __init__(self) -> None:
        super().__init__()
        self.luma, self.chroma, self.strength = Bank(LUMA), Bank(CHROMA), Strength()

    def decibels(self, batch: Batch, chroma: bool, steps: int) -> Tensor:
        return decibels(solve(batch, self.chroma if chroma else self.luma, self.strength(batch), steps), batch)


class Adam:
    """Chroma keeps luma's strengths, since a request has one strength for all planes."""

    def __init__(self, net: Certified) -> None:
        self.net, self.rates = net, [(0.03, 0.04, 0.02), (0.03, 0.04, 0)]
        banks = [[bank.coefficients, bank.log_limits, [net.strength.law]] for bank in (net.luma, net.chroma)]
        self.parts = [torch.optim.Adam([{"params": one} for one in bank], betas=(0.9, 0.98)) for bank in banks]

    def step(self, loss: Tensor, update: int) -> None:
        chroma = update > LUMA_UPDATES
        count, length = (update - LUMA_UPDATES, CHROMA_UPDATES) if chroma else (update, LUMA_UPDATES)
        for group, rate in zip(self.parts[chroma].param_groups, self.rates[chroma], strict=True):
            group["lr"] = rate * min(1, count / 10) * (1 - (count - 1) / length) ** 1.5
        self.net.zero_grad()
        loss.backward()
        nn.utils.clip_grad_norm_(self.net.parameters(), 1)
        self.parts[chroma].step()

    def state_dict(self) -> dict[str, Any]:
        return {"parts": [part.state_dict() for part in self.parts]}

    def load_state_dict(self, state: dict[str, Any]) -> None:
        for part, saved in zip(self.parts, state["parts"], strict=True):
            part.load_state_dict(saved)


def cases(dataset: Dataset) -> Callable[[int], tuple[Batch, bool]]:
    """Luma and chroma each draw from one stream of random numbers, which a resumed run replays."""
    pictures, streams = Pictures(dataset.pictures("photographs")), [np.random.default_rng(SEED) for _ in range(2)]
    drawn: list[tuple[Batch, bool]] = []

    def batch(update: int) -> tuple[Batch, bool]:
        while len(drawn) < update:
            chroma = len(drawn) >= LUMA_UPDATES
            drawn.append((draw(streams[chroma], pictures, chroma), chroma))
        return drawn[update - 1]

    return batch


def validation(dataset: Dataset) -> Callable[[Certified], str]:
    pictures = Pictures(dataset.pictures("photographs", set_aside=True))
    batches = {task: draw(np.random.default_rng(0), pictures, False, (task,) * 16) for task in TASKS}
    return lambda net: "  ".join(f"{task} {net.decibels(batch, False, 50):.2f}" for task, batch in batches.items())


def export(net: Certified, folder: Path) -> None:
    # One call at strength σ is then the prox that training chose for denoising at σ, with a data weight of 1.
    offset, exponent = net.strength.law[0].tolist()
    unit = 2 * math.exp(offset) * (LEVEL / 5) ** exponent
    colour = build([net.luma, net.chroma, net.chroma], torch.from_numpy(OPPONENT), unit)
    onnx.save(colour, folder / "certified.onnx")
    onnx.save(build([net.luma], torch.ones(1, 1), unit), folder / "certified_grey.onnx")
    manifests.write(manifests.read("certified", folder) | {"level": LEVEL, "cost": cost(colour)}, folder)
    for task, (offset, exponent) in zip(TASKS, net.strength.law.tolist(), strict=True):
        print(f"{task}: strength {LEVEL * math.exp(offset) / unit:.2f} (noise/5)^{exponent:.2f}")


RECIPES = {
    "certified": Recipe(
        net=Certified,
        parent=Seed(SEED),
        cases=cases,
        loss=lambda net, batch: -net.decibels(*batch, FORWARD_STEPS),
        optimiser=Adam,
        updates=LUMA_UPDATES + CHROMA_UPDATES,
        validation=validation,
        export=export,
    )
}
