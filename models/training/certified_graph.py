"""The certified denoiser as an ONNX graph of 1x1 and 3x3 convolutions. It predicts the noise, Wᵀclip(Wx)."""

import math

import onnx
import torch
from certified_bank import Bank
from graph import Graph
from torch import Tensor
from torch.nn import functional as F


def adjoint(weight: Tensor) -> Tensor:
    return weight.transpose(0, 1).flip(2, 3)


def shifts(count: int) -> Tensor:
    """From count² copies of a plane, moved to a grid of spacing 2, to the (count + 1)² of the next wider grid."""
    line = torch.zeros(count + 1, count, 3)
    line[range(count), range(count), 0] = 1
    line[count, count - 1, 2] = 1
    return torch.einsum("aiy,bjx->abijyx", line, line).reshape((count + 1) ** 2, count**2, 3, 3)


def on_shifts(filters: Tensor) -> Tensor:
    """Filters of side 2n + 1 as 3x3 filters on n² moved copies. A tap that two copies reach goes to the later."""
    pieces = filters[:, 0].unfold(1, 3, 2).unfold(2, 3, 2).clone()
    pieces[:, :-1, :, 2, :] = 0
    pieces[:, :, :-1, :, 2] = 0
    return pieces.flatten(1, 2)


class Writer(Graph):
    def __init__(self, channels: int, deepest: int) -> None:
        super().__init__(half=False)
        self.bounds = {value: self.constant(f"bound{value}", torch.tensor(float(value))) for value in (-1, 0, 1)}
        # inside[n] is 1 where a filter of side 2n + 1 sees no padding. Elsewhere it would take the border for an edge.
        self.inside = [self.layer("image", torch.zeros(1, channels, 1, 1), torch.ones(1))]
        for _ in range(deepest):
            crowded = self.layer(self.inside[-1], torch.ones(1, 1, 3, 3), torch.tensor([-7.5]))
            self.inside.append(self.clip(crowded, 0))

    def layer(self, x: str, weight: Tensor, bias: Tensor | None = None) -> str:
        return self.conv(x, f"layer{len(self.nodes)}", weight, bias)

    def clip(self, x: str, low: int) -> str:
        return self.node("Clip", x, self.bounds[low], self.bounds[1])

    def total(self, parts: list[str]) -> str:
        return parts[0] if len(parts) == 1 else self.node("Add", self.total(parts[:-1]), parts[-1])

    def residual(self, x: str, groups: dict[int, tuple[Tensor, Tensor]], reach: int = 1) -> str:
        """Of the filters that reach this far or further, from the reach² moved copies in `x`."""
        parts = []
        if reach < max(groups):
            wider = self.residual(self.layer(x, shifts(reach)), groups, reach + 1)
            parts.append(self.layer(wider, adjoint(shifts(reach))))
        if reach in groups:
            filters, limits = groups[reach]
            clipped = self.clip(self.layer(x, on_shifts(filters / limits)), -1)
            kept = self.node("Mul", clipped, self.inside[reach])
            parts.append(self.layer(kept, adjoint(on_shifts(filters * limits))))
        return self.total(parts)


@torch.no_grad()
def build(banks: list[Bank], axes: Tensor, scale: float) -> onnx.ModelProto:
    """Each bank takes the plane along one of the orthonormal `axes`, with its limits times `scale`."""
    writer, parts = Writer(len(axes), max(basis.shape[-1] // 2 for bank in banks for basis in bank.bases)), []
    for bank, axis in zip(banks, F.normalize(axes, dim=1), strict=True):
        pairs = zip(bank.certified_filters(), bank.limits(), strict=True)
        groups = {filters.shape[-1] // 2: (filters, scale * limits) for filters, limits in pairs}
        if len(axes) == 1:
            parts.append(writer.residual("image", groups))
        else:
            parts.append(writer.layer(writer.residual(writer.layer("image", axis[None]), groups), axis[:, None]))
    writer.node("Identity", writer.total(parts), name="noise")
    shape: list[int | str] = [1, len(axes), "height", "width"]
    return writer.model("certified", {"image": shape}, {"noise": shape})


def cost(model: onnx.ModelProto) -> int:
    """Multiply-adds a pixel."""
    return sum(math.prod(tensor.dims) for tensor in model.graph.initializer if len(tensor.dims) == 4)
