"""The marks detector: a U-Net (Ronneberger et al. 2015) from a half to a sixteenth of the picture's size."""

import numpy as np
import onnx
import torch
from graph import Graph
from net import depth_from_space, pointwise, space_from_depth
from onnx import numpy_helper
from scipy import fft
from torch import Tensor, nn
from torch.nn import functional as F
from winograd import Convolution, Residual, prepared

WIDTHS = (32, 48, 64, 64)
# Residual blocks at a quarter, an eighth and a sixteenth, on the way down and on the way up.
DOWN, UP = (1, 2, 1), (1, 1)


def whitening() -> Tensor:
    """Takes a 6x6 patch in colour to its DCT at like variances. It speeds training, and is folded into the head."""
    dct = torch.from_numpy(fft.dct(np.eye(6, dtype=np.float32), axis=0, norm="ortho"))
    colours = F.normalize(torch.tensor([[1.0, 1, 1], [1, 0, -1], [1, -2, 1]]), dim=1)
    frequency = torch.hypot(torch.arange(6.0)[:, None], torch.arange(6.0))
    gains = torch.stack([0.5 + 4 * frequency.clamp(max=4), *[2 + 3 * frequency.clamp(max=2)] * 2])
    return torch.einsum("kuv,kc,uy,vx->kuvcyx", gains, colours, dct, dct).flatten(0, 2)


class Block(nn.Module):
    def __init__(self, width: int) -> None:
        super().__init__()
        self.first = nn.Conv2d(width, width, 3, padding=1)
        self.second = nn.Conv2d(width, width, 3, padding=1, bias=False)

    def forward(self, x: Tensor) -> Tensor:
        first, second = (prepared(conv.weight, x.shape[1]) for conv in (self.first, self.second))
        out: Tensor = Residual.apply(x, self.first.get_parameter("bias").expand(len(x), -1), *first, *second)
        return out


def blocks(width: int, count: int) -> nn.Sequential:
    return nn.Sequential(*(Block(width) for _ in range(count)))


def rectified(x: Tensor, weight: Tensor, bias: Tensor | None) -> Tensor:
    out: Tensor = Convolution.apply(x, None, *prepared(weight, x.shape[1])) + bias
    return out.relu_()


class MarksNet(nn.Module):
    basis: Tensor

    def __init__(self) -> None:
        super().__init__()
        pairs = list(zip(WIDTHS, WIDTHS[1:], strict=False))
        self.register_buffer("basis", whitening(), persistent=False)
        self.head = nn.Conv2d(108, WIDTHS[0], 1)
        self.down = nn.ModuleList(nn.Conv2d(4 * fine, coarse, 1, bias=False) for fine, coarse in pairs)
        self.up = nn.ModuleList(nn.Conv2d(coarse, 4 * fine, 1, bias=False) for fine, coarse in pairs)
        self.encoder = nn.ModuleList(blocks(width, count) for width, count in zip(WIDTHS[1:], DOWN, strict=True))
        self.decoder = nn.ModuleList(blocks(width, count) for width, count in zip(WIDTHS[1:], UP, strict=False))
        self.merge = nn.Conv2d(WIDTHS[0], WIDTHS[0], 3, padding=1)
        self.tail = nn.Conv2d(WIDTHS[0], 4, 1)
        nn.init.constant_(self.tail.get_parameter("bias"), -3.5)

    def head_weight(self) -> Tensor:
        """As a 3x3 convolution of the picture after ONNX's SpaceToDepth."""
        taps = (self.head.weight.flatten(1) @ self.basis.flatten(1)).view(-1, 3, 3, 2, 3, 2)
        return taps.permute(0, 3, 5, 1, 2, 4).flatten(1, 3)

    def load_graph(self, model: onnx.ModelProto) -> None:
        """Takes the weights that `graph` wrote."""
        stored = {one.name: torch.tensor(numpy_helper.to_array(one)).float() for one in model.graph.initializer}
        taps = stored["head.weight"].view(-1, 2, 2, 3, 3, 3).permute(0, 3, 4, 1, 5, 2).flatten(1)
        stored["head.weight"] = taps @ self.basis.flatten(1).inverse()
        for name, parameter in self.named_parameters():
            parameter.data.copy_(stored[name].reshape(parameter.shape))

    def forward(self, pixels: Tensor) -> Tensor:
        """From [n, side, side, 3] in -0.5..0.5, the log odds that each pixel is marked. 48 divides the side."""
        # The kernels take channels by sixteens.
        x = rectified(
            F.pad(depth_from_space(pixels), (0, 4)), F.pad(self.head_weight(), (0, 0, 0, 0, 0, 4)), self.head.bias
        )
        skips: list[Tensor] = []
        for down, encoder in zip(self.down, self.encoder, strict=True):
            skips.append(x)
            x = encoder(pointwise(down, depth_from_space(x)))
        for level in (2, 1, 0):
            x = space_from_depth(pointwise(self.up[level], x)) + skips[level]
            x = self.decoder[level - 1](x) if level else rectified(x.relu_(), self.merge.weight, self.merge.bias)
        return space_from_depth(F.linear(x, self.tail.weight.flatten(1), self.tail.bias))[..., 0]

    def graph(self) -> onnx.ModelProto:
        graph, weights = Graph(half=True), self.state_dict()

        def conv(x: str, name: str) -> str:
            return graph.conv(x, name, weights[f"{name}.weight"], weights.get(f"{name}.bias"))

        def residual(x: str, name: str, count: int) -> str:
            for index in range(count):
                inner = graph.node("Relu", conv(x, f"{name}.{index}.first"))
                x = graph.node("Add", conv(inner, f"{name}.{index}.second"), x)
            return x

        x = graph.node("SpaceToDepth", "image", blocksize=2)
        x = graph.node("Relu", graph.conv(x, "head", self.head_weight(), self.head.bias))
        skips: list[str] = []
        for level, count in enumerate(DOWN):
            skips.append(x)
            x = residual(conv(graph.node("SpaceToDepth", x, blocksize=2), f"down.{level}"), f"encoder.{level}", count)
        for level in (2, 1, 0):
            x = graph.node("Add", graph.node("DepthToSpace", conv(x, f"up.{level}"), blocksize=2), skips[level])
            x = residual(x, f"decoder.{level - 1}", UP[level - 1]) if level else graph.node("Relu", x)
        graph.node("DepthToSpace", conv(graph.node("Relu", conv(x, "merge")), "tail"), name="odds", blocksize=2)
        return graph.model("marks", {"image": [1, 3, "h", "w"]}, {"odds": [1, 1, "h", "w"]})
