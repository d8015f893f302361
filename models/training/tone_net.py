"""The tone net: an overview and its percentiles in, a correction's parameters and the odds of each fault out.

src/tone/features.ts computes the same inputs.
"""

from collections.abc import Callable
from typing import NamedTuple, TypeVar

import numpy as np
import onnx
import torch
from graph import Graph
from onnx import numpy_helper
from tone_correction import COLOUR_PARAMETERS, EXPOSURE_PARAMETERS, luminance
from torch import Tensor, nn
from torch.nn import functional as F

SIDE = 32
FAULTS = ("dark", "bright", "backlit", "cast", "faded")
PERCENTILES = (0.2, 1, 4, 12, 30, 50, 70, 88, 96, 99, 99.8)
STATISTICS = 5 * len(PERCENTILES)
OUTPUTS = (COLOUR_PARAMETERS, EXPOSURE_PARAMETERS, len(FAULTS))
# Added before a logarithm or a division: about one level of 255.
FLOOR = 4e-4
WIDTHS, HIDDEN = (32, 48, 64), 128

T = TypeVar("T")


class Features(NamedTuple):
    overview: Tensor
    statistics: Tensor
    # The 99th percentile of the brightest channel.
    peak: Tensor


def features_of(light: Tensor) -> Features:
    """The overview comes twice: scaled to its brightest channel, and with each channel scaled to its own white."""
    planes = torch.cat([light, luminance(light), light.amin(1, keepdim=True)], 1)
    ranks = [int(p / 100 * SIDE**2) for p in PERCENTILES]
    levels = torch.from_numpy(np.sort(planes.numpy())[..., ranks]) + FLOOR
    whites, logs = levels[:, :3, -2:-1], levels.log()
    peak, grey = whites.amax(1, keepdim=True), logs[:, 3:4]
    statistics = torch.cat([1.5 * (logs[:, :3] - grey), 0.5 * grey + 1, logs[:, 4:] - grey], 1)
    root = light.sqrt()
    overview = (3 * torch.cat([root * peak.rsqrt(), root * whites.rsqrt()], 1) - 1.5).clamp(max=3)
    return Features(overview.view(-1, 6, SIDE, SIDE), statistics.reshape(-1, STATISTICS, 1, 1), peak)


class ToneNet(nn.Module):
    def __init__(self) -> None:
        super().__init__()
        a, b, c = WIDTHS
        sizes = {
            "statistics": (STATISTICS, HIDDEN, 1),
            "statistics_hidden": (HIDDEN, HIDDEN, 1),
            "condition": (HIDDEN, b, 1),
            "head": (6, a, 2),
            "down_1": (a, b, 2),
            "inner_1": (b, b, 1),
            "down_2": (b, c, 2),
            "inner_2": (c, c, 3),
            "pooled": (c, HIDDEN, 1),
            **{f"{part}_{n}": (HIDDEN, HIDDEN, 1) for n in range(2) for part in ("expand", "project")},
            "tail": (HIDDEN, sum(OUTPUTS), 1),
        }
        self.layers = nn.ModuleDict(
            {name: nn.Conv2d(i, o, k, 2 if k == 2 else 1, k // 3) for name, (i, o, k) in sizes.items()}
        )
        for parameter in self.layers["tail"].parameters():
            nn.init.zeros_(parameter)

    def weight(self, name: str) -> Tensor:
        weight: Tensor = self.get_parameter(f"layers.{name}.weight")
        # Differences between channels get a greater gain than brightness, which speeds training.
        return 3 * weight - 2 * weight.mean(1, keepdim=True) if name == "head" else weight

    def bias(self, name: str) -> Tensor:
        return self.get_parameter(f"layers.{name}.bias")

    def forward(self, overview: Tensor, statistics: Tensor) -> Tensor:
        def conv(x: Tensor, name: str) -> Tensor:
            weight, size = self.weight(name), self.weight(name).shape[-1]
            if x.shape[-1] == 1:
                return F.linear(x.flatten(1), weight.flatten(1), self.bias(name))[..., None, None]
            return F.conv2d(x, weight, self.bias(name), 2 if size == 2 else 1, size // 3)

        def pool(x: Tensor) -> Tensor:
            return F.dropout(x.mean((2, 3), keepdim=True), 0.1, self.training)

        overview = overview.contiguous(memory_format=torch.channels_last)
        return wire(overview, statistics, conv, torch.relu, torch.add, pool).flatten(1)


def wire(
    overview: T,
    statistics: T,
    conv: Callable[[T, str], T],
    relu: Callable[[T], T],
    add: Callable[[T, T], T],
    pool: Callable[[T], T],
) -> T:
    """The net's layout, for tensors and for the names in an ONNX graph alike."""
    whole = conv(statistics, "statistics")
    whole = add(conv(relu(whole), "statistics_hidden"), whole)
    x = relu(add(conv(relu(conv(overview, "head")), "down_1"), conv(whole, "condition")))
    x = conv(add(relu(conv(x, "inner_1")), x), "down_2")
    x = relu(add(conv(relu(x), "inner_2"), x))
    whole = add(conv(pool(x), "pooled"), whole)
    for n in range(2):
        whole = add(conv(relu(conv(whole, f"expand_{n}")), f"project_{n}"), whole)
    return conv(whole, "tail")


def to_onnx(net: ToneNet) -> onnx.ModelProto:
    g = Graph(half=True)

    def conv(x: str, name: str) -> str:
        weight = net.weight(name)
        if weight.shape[-1] == 2:
            x, weight = g.node("SpaceToDepth", x, blocksize=2), weight.permute(0, 2, 3, 1).flatten(1)
        return g.conv(x, name, weight, net.bias(name))

    def pool(x: str) -> str:
        """The mean of 4x4 cells, as convolutions, which every backend runs."""
        for n in range(2):
            x = g.conv(g.node("SpaceToDepth", x, blocksize=2), f"mean_{n}", torch.eye(WIDTHS[-1]).repeat(1, 4) / 4)
        return x

    last = wire("overview", "statistics", conv, lambda x: g.node("Relu", x), lambda x, y: g.node("Add", x, y), pool)
    g.node("Identity", last, name="reading")
    inputs: dict[str, list[int | str]] = {"overview": [1, 6, SIDE, SIDE], "statistics": [1, STATISTICS, 1, 1]}
    return g.model("tone", inputs, {"reading": [1, sum(OUTPUTS), 1, 1]})


def from_onnx(model: onnx.ModelProto) -> ToneNet:
    net, stored = (
        ToneNet(),
        {one.name: torch.tensor(numpy_helper.to_array(one)).float() for one in model.graph.initializer},
    )
    for name, parameter in net.layers.named_parameters():
        value = stored[name]
        if parameter.ndim == 4 and parameter.shape[-1] == 2:
            value = value.view(len(value), 2, 2, -1).permute(0, 3, 1, 2)
        parameter.data.copy_((value + 2 * value.mean(1, keepdim=True)) / 3 if name == "head.weight" else value)
    return net.eval()
