"""The last training of the upscaler of detail=natural, which takes the regular grid out of its results.

The net's stride and its sub-pixel convolution treat the places in a cell of 2x2 input pixels differently. On grain and
in dark parts that shows as a pattern that repeats with the cell. The net learns its own results without that pattern.
That alone would smooth its texture, so the losses of its look go on beside it.
"""

from collections.abc import Callable
from copy import deepcopy
from pathlib import Path
from typing import NamedTuple

import numpy as np
import torch
import upscaler_stored
from dataset import Dataset
from faithful_recipes import enlarge
from muon import Muon, trapezoid
from natural_losses import sharpened
from natural_recipe import LATER_WEIGHTS, MIXTURE, SCALES, SHARPENING, SIDE, plain_terms, shifted
from recipe import Exported, Recipe
from torch import Tensor, nn
from torch.nn import functional as F
from upscaler_batches import Batch, draw_batch, inner
from upscaler_net import CONDITION, Upscaler
from upscaler_pictures import Originals

UPDATES, RATE = 2400, 0.0008
# The weights of the distance from the teacher and of the grid, beside the look.
WEIGHTS = torch.tensor([0.2, 4])
LOOK_WEIGHTS = LATER_WEIGHTS | {"edge": 1.2, "calm": 1.8, "feature": 0.6}


class Distillation(nn.Module):
    def __init__(self) -> None:
        super().__init__()
        self.student = Upscaler()
        self.teacher = deepcopy(self.student).requires_grad_(False)


class Update(NamedTuple):
    grainy: Batch
    usual: Batch
    seed: int


def inherit(nets: Distillation, folder: Path, _dataset: Dataset) -> None:
    weights = upscaler_stored.load(folder / "natural.onnx").state_dict()
    for net in (nets.student, nets.teacher):
        net.load_state_dict(weights)


def cases(dataset: Dataset, set_aside: bool = False) -> Callable[[int], Update]:
    originals = Originals(dataset.pictures("photographs", set_aside), graphics=0.07)

    def draw(update: int) -> Update:
        """Some cases are darkened, and some get a grain of which the net is not always told."""
        rng = np.random.default_rng([5, update])
        batch = draw_batch(rng, originals, MIXTURE, SCALES, SIDE)
        for small, condition in zip(batch.small, batch.condition, strict=True):
            if rng.random() < 0.25:
                small.add_(0.5).mul_(rng.uniform(0.05, 0.5)).sub_(0.5)
            if rng.random() < 0.5:
                level = rng.uniform(1, 12)
                grain = rng.normal(0, level / 255, (rng.choice([1, 1, 3]), SIDE, SIDE))
                small.add_(torch.from_numpy(grain)).clamp_(-0.5, 0.5)
                told = rng.random() < 0.4
                condition[CONDITION.index("noise")], condition[CONDITION.index("noiseGiven")] = told * level / 12, told
        return Update(batch, draw_batch(rng, originals, MIXTURE, SCALES, SIDE), update)

    return draw


def grid_of(picture: Tensor, scale: int) -> Tensor:
    """Each place's mean over all cells of 2x2 input pixels, less the mean of all places."""
    cell = 2 * scale
    means: Tensor = picture.unflatten(3, (-1, cell)).unflatten(2, (-1, cell)).mean((2, 4))
    return means - means.mean((2, 3), keepdim=True)


def errors(nets: Distillation, batch: Batch) -> Tensor:
    """The mean distance from the teacher apart from any grid, and the grid in what the net adds to interpolation."""
    with torch.no_grad():
        taught = enlarge(nets.teacher, batch)
    total, first = torch.zeros(2), 0
    for result, target, scale in zip(enlarge(nets.student, batch), taught, sorted(set(SCALES)), strict=True):
        small, first = batch.small[first : first + len(result)], first + len(result)
        plain = inner(F.interpolate(small, scale_factor=scale, mode="bicubic"), scale)
        cells = result.shape[-1] // (2 * scale)
        distance = result - target - grid_of(result - target, scale).repeat(1, 1, cells, cells)
        # Clipping keeps the sharpening of edges from counting as a grid.
        grid = grid_of((result - plain).clamp(-0.04, 0.04), scale).square().mean((1, 2, 3)).add(1e-8).sqrt()
        total = total + torch.stack([distance.abs().mean(), grid.mean()]) * len(result) / len(SCALES)
    return total


def look_loss(net: Upscaler, update: Update) -> Tensor:
    rng, total = np.random.default_rng(update.seed), torch.zeros(())
    for enlarged, large in zip(enlarge(net, update.usual), update.usual.large, strict=True):
        terms = plain_terms(*shifted(rng, [enlarged, large, sharpened(large, SHARPENING)]))
        total = total + len(large) / len(SCALES) * sum(LOOK_WEIGHTS[name] * term for name, term in terms.items())
    return total


def validation(dataset: Dataset) -> Callable[[Distillation], str]:
    updates = list(map(cases(dataset, set_aside=True), range(6)))

    def levels(nets: Distillation) -> str:
        distance, grid = 255 * torch.stack([errors(nets, one.grainy) for one in updates]).mean(0)
        new, old = (sum(float(look_loss(net, one)) for one in updates) for net in (nets.student, nets.teacher))
        return f"distance {distance:.2f}  grid {grid:.2f}  loss of look over the teacher's {new / old:.3f}"

    return levels


RECIPES = {
    "natural_degrid": Recipe(
        net=Distillation,
        parent=Exported(("natural.onnx",), inherit),
        cases=cases,
        loss=lambda nets, update: errors(nets, update.grainy) @ WEIGHTS + look_loss(nets.student, update),
        optimiser=lambda nets: Muon(nets.student, trapezoid(RATE, UPDATES, 20)),
        updates=UPDATES,
        validation=validation,
        export=lambda nets, folder: upscaler_stored.save("natural", nets.student, folder),
    )
}
