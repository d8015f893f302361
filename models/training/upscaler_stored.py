"""An upscaler as the service stores it, ONNX beside a manifest, and back again."""

from pathlib import Path

import manifests
import numpy as np
import onnx
import torch
from fixtures import packed
from graph import Graph, Shapes
from onnx import numpy_helper
from pictures import drawing
from torch import Tensor
from upscaler_net import CONDITION, DEEP, NARROW, OPPONENT, USUAL, Upscaler, interpolation


def untrained(name: str) -> Upscaler:
    return Upscaler({"faithful_clean": DEEP, "faithful_narrow": NARROW}.get(name, USUAL))


def to_onnx(net: Upscaler, name: str) -> onnx.ModelProto:
    g = Graph(half=True)
    embedding = g.node("Relu", g.conv("condition", "embed", net.embed.weight, net.embed.bias))

    def through(index: int, x: str) -> str:
        for number, block in enumerate(net.stage(index)):
            path = f"stages.{index}.{number}"
            shift = g.conv(embedding, f"{path}.shift", block.shift.weight, block.shift.bias)
            inner = g.node("Relu", g.node("Add", g.conv(x, f"{path}.first", block.first.weight), shift))
            x = g.node("Add", g.conv(inner, f"{path}.second", block.second.weight), x)
        return x

    x = through(0, g.conv("image", "head", net.head_weight()))
    coarse = through(1, g.conv(g.node("SpaceToDepth", x, blocksize=2), "down", net.down.weight))
    x = through(2, g.node("Add", g.node("DepthToSpace", g.conv(coarse, "up", net.up.weight), blocksize=2), x))
    for scale in net.scales:
        # Half precision would round the interpolation's weights enough to tint white.
        g.half = False
        smooth = g.conv("image", f"interpolation.{scale}", interpolation(scale))
        g.half = True
        cells = g.node("Add", g.conv(x, f"tail.{scale}", net.tail_weight(scale)), smooth)
        g.node("DepthToSpace", cells, name=f"x{scale}", blocksize=scale)
    inputs: Shapes = {"image": [1, 3, "height", "width"], "condition": [1, len(CONDITION), 1, 1]}
    return g.model(name, inputs, {f"x{s}": [1, 3, f"height{s}", f"width{s}"] for s in net.scales})


def load(path: Path) -> Upscaler:
    """The inverse of `to_onnx`, to half precision."""
    weights = {w.name: torch.tensor(numpy_helper.to_array(w)).float() for w in onnx.load(path).graph.initializer}
    head = torch.einsum("ojyx,ji->oiyx", weights["head.weight"], (torch.tensor([[1.0], [2], [2]]) * OPPONENT).inverse())
    weights["head.weight"] = (head + 7 * head.mean((2, 3), keepdim=True)) / 8
    from_colours = (torch.tensor([[0.1], [0.05], [0.05]]) * OPPONENT).inverse()
    net = untrained(path.stem)
    for index, scale in enumerate(net.scales):
        tail = weights[f"tail.{scale}.weight"].unflatten(0, (-1, 3))
        weights[f"tails.{index}"] = torch.einsum("pjiyx,jo->poiyx", tail, from_colours)
    net.load_state_dict({key: weights[key].reshape(value.shape) for key, value in net.state_dict().items()})
    return net


def cost(net: Upscaler) -> int:
    """Multiply-adds for each input pixel at the largest scale."""
    parts = [(net.head, 1), (net.stages[0], 1), (net.stages[2], 1), (net.stages[1], 4), (net.down, 4), (net.up, 4)]
    inner = sum(p.numel() // area for part, area in parts for p in part.parameters() if p.ndim == 4)
    return inner + 9 * (net.head.out_channels + 3) * 3 * net.scales[-1] ** 2


@torch.no_grad()
def fixture(net: Upscaler) -> dict[str, object]:
    """The net's result on a small picture, to which a test holds the exported graph."""
    small = drawing(np.random.default_rng(0), 192)[40:88:4, 40:88:4].transpose(2, 0, 1) / np.float32(255)
    scale = min(3, net.scales[-1])
    told = {f"scale{scale}": 1, "lossy": 1, "jpegLuma": 1.2, "softness": 0.9}
    condition: Tensor = torch.tensor([[float(told.get(name, 0)) for name in CONDITION]])
    [large] = net(torch.from_numpy(small)[None] - 0.5, condition, [scale])
    return {"features": told, "image": packed(small), "expected": packed(large[0].numpy() + 0.5)}


def save(name: str, net: Upscaler, folder: Path) -> None:
    onnx.save(to_onnx(net, name), folder / f"{name}.onnx")
    manifests.write(manifests.read(name, folder) | {"cost": cost(net), "condition": CONDITION}, folder)
