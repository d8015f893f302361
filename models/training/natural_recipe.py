"""The recipe of the upscaler of detail=natural."""

from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import NamedTuple

import faithful_recipes
import numpy as np
import torch
import upscaler_stored
from dataset import Dataset
from muon import Muon, trapezoid
from natural_losses import Discriminator, Features, calm_loss, edge_loss, feature_loss, sharpened
from pictures import Rng
from recipe import Exported, Recipe
from torch import Tensor, nn
from torch.nn import functional as F
from upscaler_batches import Batch, draw_batch
from upscaler_cases import Mixture
from upscaler_net import Upscaler
from upscaler_pictures import Originals

# The updates of the first round and of the second, which weighs the features more. The rate falls to zero in each.
ROUNDS = (5000, 2000)
RATE, DISCRIMINATOR_RATE = 0.0015, 0.004
SIDE = 30
SCALES = [2] * 5 + [3] * 1 + [4] * 5
MIXTURE = Mixture(clean=0.1, soft=0.2, noisy=0.1, lossy=0.96, compressed_before=0.1, zoomed=0.2)
SHARPENING = 0.5
WEIGHTS = {"pixel": 1.0, "edge": 0.6, "calm": 1.15, "feature": 0.19, "adversarial": 0.006}
LATER_WEIGHTS = WEIGHTS | {"edge": 0.85, "calm": 1.6, "feature": 0.36}


def shifted(rng: Rng, pictures: list[Tensor]) -> list[Tensor]:
    """Crops alike at a random offset. A net with strides would otherwise print its own grid on the result."""
    side, (top, left) = pictures[0].shape[-1] - 4, rng.integers(5, size=2)
    return [picture[..., top : top + side, left : left + side] for picture in pictures]


class Adversaries(nn.Module):
    def __init__(self) -> None:
        super().__init__()
        self.upscaler, self.discriminator = Upscaler(), Discriminator()


class Update(NamedTuple):
    batch: Batch
    rng: Rng
    weights: dict[str, float]


def inherit(nets: Adversaries, folder: Path, _dataset: Dataset) -> None:
    nets.upscaler.load_state_dict(upscaler_stored.load(folder / "faithful.onnx").state_dict())


def cases(dataset: Dataset) -> Callable[[int], Update]:
    originals = Originals(dataset.pictures("photographs"), graphics=0.07)

    def draw(update: int) -> Update:
        rng, weights = np.random.default_rng([4, update]), LATER_WEIGHTS if update > ROUNDS[0] else WEIGHTS
        return Update(draw_batch(rng, originals, MIXTURE, SCALES, SIDE), rng, weights)

    return draw


@cache
def features() -> Features:
    return Features()


def plain_terms(result: Tensor, truth: Tensor, target: Tensor) -> dict[str, Tensor]:
    """The losses that need no discriminator."""
    return {
        "pixel": (result - target).abs().mean(),
        "edge": edge_loss(result, target),
        "calm": calm_loss(result, truth),
        "feature": feature_loss(features()(result), features()(truth)),
    }


def loss(nets: Adversaries, update: Update) -> Tensor:
    """The sum of both nets' losses. Each term reaches the weights of one net alone."""
    (batch, rng, weights), total = update, torch.zeros(())
    for enlarged, large in zip(faithful_recipes.enlarge(nets.upscaler, batch), batch.large, strict=True):
        result, truth, target = shifted(rng, [enlarged, large, sharpened(large, SHARPENING)])
        terms = plain_terms(result, truth, target)
        terms["adversarial"] = F.softplus(-nets.discriminator.requires_grad_(False)(result)).mean()
        fake, real = nets.discriminator.requires_grad_(True)(torch.cat([result.detach(), target])).chunk(2)
        contest = F.softplus(fake).mean() + F.softplus(-real).mean()
        total = total + len(result) / len(SCALES) * (contest + sum(weights[name] * t for name, t in terms.items()))
    return total


def rate(update: int) -> float:
    first, second = ROUNDS
    return trapezoid(RATE, first)(update) if update <= first else trapezoid(0.7 * RATE, second)(update - first)


def validation(dataset: Dataset) -> Callable[[Adversaries], str]:
    scores = faithful_recipes.validation(dataset)
    return lambda nets: scores(nets.upscaler)


RECIPES = {
    "natural": Recipe(
        net=Adversaries,
        parent=Exported(("faithful.onnx",), inherit),
        cases=cases,
        loss=loss,
        optimiser=lambda nets: Muon(nets, rate, factors={"discriminator": DISCRIMINATOR_RATE / RATE}),
        updates=sum(ROUNDS),
        validation=validation,
        export=lambda nets, folder: upscaler_stored.save("natural", nets.upscaler, folder),
    )
}
