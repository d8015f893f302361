"""The net that tells how wide a picture's blur is, and whether it is camera shake.

Each cell of 8x8 pixels gives two readings and the log of a weight for each. The picture's readings are their weighted
means, so that the net can let the cells with the sharpest edges decide.
"""

from collections.abc import Callable

import numpy as np
import onnx
import torch
from blur_classifier_cases import CROPS, draw_group
from dataset import Dataset
from graph import Graph
from muon import Muon, trapezoid
from pictures import Rng
from recipe import Recipe, Seed
from torch import Tensor, nn
from torch.nn import functional as F
from upscaler_pictures import Originals

UPDATES, RATE, GROUPS = 5000, 0.008, 8
WIDTHS = (16, 32, 48)
# The first reading is log(1 + width / UNIT), and the second the log odds of camera shake.
UNIT = 0.6
# Luma, and for each group of crops the blur's width and whether it is shake.
Batch = tuple[Tensor, Tensor, Tensor]


class BlurClassifier(nn.Module):
    def __init__(self) -> None:
        super().__init__()
        self.head = nn.Conv2d(4, WIDTHS[0], 3, padding=1)
        self.down = nn.ModuleList(nn.Conv2d(a, b, 2, 2) for a, b in zip(WIDTHS, WIDTHS[1:], strict=False))
        self.inner = nn.ModuleList(nn.Conv2d(width, width, 3, padding=1) for width in WIDTHS for _ in range(2))
        self.tail = nn.Conv2d(WIDTHS[-1], 4, 1)

    def head_weight(self) -> Tensor:
        """Differences get a greater gain than brightness, which speeds training."""
        return 30 * self.head.weight - 29.5 * self.head.weight.mean((1, 2, 3), keepdim=True)

    def forward(self, luma: Tensor) -> Tensor:
        cells = F.pixel_unshuffle(luma, 2).contiguous(memory_format=torch.channels_last)
        x = F.conv2d(cells, self.head_weight(), self.head.bias, padding=1)
        for level in range(len(WIDTHS)):
            x = self.down[level - 1](x) if level else x
            x = x + self.inner[2 * level + 1](self.inner[2 * level](x).relu())
        return torch.as_tensor(self.tail(x.relu()))


def readings(net: BlurClassifier, luma: Tensor) -> Tensor:
    """The cells at a crop's edge see zeros beyond it, and do not count."""
    cells = net(luma)[..., 1:-1, 1:-1].unflatten(0, (-1, CROPS)).transpose(1, 2).flatten(2)
    return torch.as_tensor((cells[:, :2] * cells[:, 2:].softmax(2)).sum(2))


def draw(rng: Rng, originals: Originals, count: int) -> Batch:
    crops, widths, shaken = zip(*(draw_group(rng, originals) for _ in range(count)), strict=True)
    return torch.from_numpy(np.concatenate(crops)), torch.tensor(widths).float(), torch.tensor(shaken).float()


def losses(net: BlurClassifier, luma: Tensor, widths: Tensor, shaken: Tensor) -> tuple[Tensor, Tensor]:
    width, odds = readings(net, luma).unbind(1)
    return F.smooth_l1_loss(width, (widths / UNIT).log1p(), beta=0.1), F.binary_cross_entropy_with_logits(odds, shaken)


def to_onnx(net: BlurClassifier) -> onnx.ModelProto:
    g, weights = Graph(half=True), net.state_dict()

    def conv(x: str, name: str) -> str:
        weight, bias = weights[f"{name}.weight"], weights[f"{name}.bias"]
        if weight.shape[-1] == 2:
            x, weight = g.node("SpaceToDepth", x, blocksize=2), weight.permute(0, 2, 3, 1).flatten(1)
        return g.conv(x, name, weight, bias)

    x = g.conv(g.node("SpaceToDepth", "luma", blocksize=2), "head", net.head_weight(), net.head.bias)
    for level in range(len(WIDTHS)):
        x = conv(x, f"down.{level - 1}") if level else x
        x = g.node("Add", conv(g.node("Relu", conv(x, f"inner.{2 * level}")), f"inner.{2 * level + 1}"), x)
    g.node("Identity", conv(g.node("Relu", x), "tail"), name="cells")
    return g.model("blur_classifier", {"luma": [1, 1, "height", "width"]}, {"cells": [1, 4, "rows", "columns"]})


def cases(dataset: Dataset) -> Callable[[int], Batch]:
    originals = Originals(dataset.pictures("photographs"), graphics=0.1)
    return lambda update: draw(np.random.default_rng([3, update]), originals, GROUPS)


def loss(net: BlurClassifier, batch: Batch) -> Tensor:
    width, shake = losses(net, *batch)
    return width + 0.4 * shake


def validation(dataset: Dataset) -> Callable[[BlurClassifier], str]:
    batch = draw(np.random.default_rng(1), Originals(dataset.pictures("photographs", set_aside=True), 0), 150)
    return lambda net: "width {:.3f}  shake {:.3f}".format(*losses(net, *batch))


RECIPES = {
    "blur_classifier": Recipe(
        net=BlurClassifier,
        parent=Seed(),
        cases=cases,
        loss=loss,
        optimiser=lambda net: Muon(net, trapezoid(RATE, UPDATES)),
        updates=UPDATES,
        validation=validation,
        export=lambda net, folder: onnx.save(to_onnx(net), folder / "blur_classifier.onnx"),
    )
}
