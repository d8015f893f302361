"""The recipe of the tone net. Its loss is the CIELAB error after the correction, and the log loss of each fault."""

from bisect import bisect_left
from collections.abc import Callable
from pathlib import Path

import numpy as np
import onnx
import torch
from dataset import Dataset
from muon import Muon, trapezoid
from recipe import Recipe, Seed
from tone_cases import UNSURE, Cases, Scenes, draw, surroundings_of
from tone_correction import cielab, correct_colour, correct_exposure
from tone_net import FAULTS, OUTPUTS, ToneNet, features_of, to_onnx
from torch import Tensor
from torch.nn import functional as F

# The updates of each round, and its peak rate. The rate falls to zero at the end of each.
ROUNDS, RATES = (16000, 5000), (0.005, 0.002)
# The update after which each later phase of the cases begins.
PHASES = (4400, ROUNDS[0])
# The error is taken on one sample in so many.
STRIDE = 7
# What a unit of log loss is worth in CIELAB.
CONFIDENCE_WEIGHT = 4


def scenes_of(dataset: Dataset, set_aside: bool) -> Scenes:
    return Scenes(dataset.pictures("scenes", set_aside) + dataset.pictures("photographs", set_aside))


def cases(dataset: Dataset) -> Callable[[int], Cases]:
    scenes = scenes_of(dataset, set_aside=False)
    return lambda update: draw(np.random.default_rng([5, update]), scenes, bisect_left(PHASES, update))


def errors_and_odds(net: ToneNet, batch: Cases) -> tuple[Tensor, Tensor]:
    overview, statistics, peak = features_of(batch.seen)
    colour, exposure, odds = net(overview, statistics).split(list(OUTPUTS), 1)
    surroundings = surroundings_of(batch.seen)[..., ::STRIDE]
    light, asked = batch.seen[..., ::STRIDE].contiguous(), batch.asked[..., None]
    light = torch.lerp(light, correct_colour(light, colour), asked[:, 1:])
    light = torch.lerp(light, correct_exposure(light, surroundings, peak, exposure), asked[:, :1])
    difference = cielab(light) - cielab(batch.truth[..., ::STRIDE].contiguous())
    return (difference.square().sum(1) + 0.25).sqrt(), odds


def log_loss(odds: Tensor, faults: Tensor) -> Tensor:
    return F.binary_cross_entropy_with_logits(odds, faults.relu(), (faults != UNSURE).float(), reduction="none")


def loss(net: ToneNet, batch: Cases) -> Tensor:
    errors, odds = errors_and_odds(net, batch)
    # A large error in a few samples, as in a blown highlight, counts for more than its size.
    return (errors + errors.square() / 100).mean() + CONFIDENCE_WEIGHT * log_loss(odds, batch.faults).sum(1).mean()


def held_out(dataset: Dataset, batches: int) -> Cases:
    scenes, rng = scenes_of(dataset, set_aside=True), np.random.default_rng(1)
    return Cases(*(torch.cat(parts) for parts in zip(*(draw(rng, scenes, 2) for _ in range(batches)), strict=True)))


def validation(dataset: Dataset) -> Callable[[ToneNet], str]:
    batch = held_out(dataset, 16)

    def score(net: ToneNet) -> str:
        errors, odds = errors_and_odds(net.eval(), batch)
        net.train()
        losses = log_loss(odds, batch.faults).mean(0)
        return "  ".join(
            f"{name} {errors[batch.faults[:, n] == 1].mean():.2f} ({losses[n]:.3f})" for n, name in enumerate(FAULTS)
        )

    return score


def rate(update: int) -> float:
    later = update > ROUNDS[0]
    return trapezoid(RATES[later], ROUNDS[later])(update - later * ROUNDS[0])


def export(net: ToneNet, folder: Path) -> None:
    onnx.save(to_onnx(net), folder / "tone.onnx")


RECIPES = {
    "tone": Recipe(
        net=ToneNet,
        parent=Seed(),
        cases=cases,
        loss=loss,
        optimiser=lambda net: Muon(net, rate, clip=30),
        updates=sum(ROUNDS),
        validation=validation,
        export=export,
    ),
}
