"""The denoiser: a three-level residual U-Net at half resolution, with a memory between calls."""

import torch
from features import CONDITION
from torch import Tensor, nn
from torch.nn import functional as F
from winograd import Convolution, Prepared, Residual, prepared

EMBEDDING = 64
INPUTS = ("image", "guide", "holes")
Filters = dict[nn.Module, Prepared]


def sample_basis() -> Tensor:
    """Opponent colours by 2x2 Haar, orthonormal; the first row is the mean."""
    colour = torch.tensor([[1.0, 1, 1], [1, 0, -1], [1, -2, 1]])
    haar = torch.tensor([[1.0, 1], [1, -1]])
    return F.normalize(torch.kron(colour, torch.kron(haar, haar)), dim=1)


def input_basis() -> Tensor:
    """Takes unshuffled (image, guide, holes) to the guide, image - guide and holes at like variances.

    This only speeds training; it is folded into the head.
    """
    basis = sample_basis()
    gains = torch.tensor([1.0, 6, 6, 8] + [3, 8, 8, 8] * 2)[:, None]
    matrix = torch.zeros(32, 28)
    matrix[:12, 12:24] = gains * basis
    matrix[12:24, :12], matrix[12:24, 12:24] = 12 * basis, -12 * basis
    matrix[24:28, 24:] = torch.eye(4)
    return matrix[:, torch.arange(28).view(7, 4).T.flatten()]


def output_basis() -> Tensor:
    return 0.1 * sample_basis()[:, torch.arange(12).view(3, 4).T.flatten()]


class Block(nn.Module):
    """x + conv(relu(conv(x) + shift)), where the request sets the shift and so the thresholds."""

    def __init__(self, width: int) -> None:
        super().__init__()
        self.first = nn.Conv2d(width, width, 3, padding=1, bias=False)
        self.second = nn.Conv2d(width, width, 3, padding=1, bias=False)
        self.shift = nn.Linear(EMBEDDING, width)
        with torch.no_grad():
            self.second.weight.mul_(0.3)


class Denoiser(nn.Module):
    into: Tensor
    out_of: Tensor

    def __init__(self, widths: tuple[int, int, int], blocks: tuple[int, int, int, int, int]) -> None:
        super().__init__()
        a, b, c = self.widths = widths
        self.inputs: tuple[str, ...] = INPUTS
        self.register_buffer("into", input_basis(), persistent=False)
        self.register_buffer("out_of", output_basis(), persistent=False)
        self.embed = nn.Linear(len(CONDITION), EMBEDDING)
        self.head = nn.Conv2d(32, a, 3, padding=1, bias=False)
        self.recall = nn.Conv2d(a, a, 1, bias=False)
        self.stages = nn.ModuleList(
            nn.ModuleList(Block(width) for _ in range(count))
            for width, count in zip((a, b, c, b, a), blocks, strict=True)
        )
        self.down = nn.ModuleList([nn.Conv2d(4 * a, b, 1, bias=False), nn.Conv2d(4 * b, c, 1, bias=False)])
        self.up = nn.ModuleList([nn.Conv2d(c, 4 * b, 1, bias=False), nn.Conv2d(b, 4 * a, 1, bias=False)])
        self.tail = nn.Conv2d(a, 12, 3, padding=1, bias=False)
        with torch.no_grad():
            self.tail.weight.mul_(0.05)

    def stage(self, index: int) -> list[Block]:
        return [block for block in self.stages[index].children() if isinstance(block, Block)]

    def cost(self) -> int:
        """Multiply-adds a pixel, as exported."""
        levels = [(self.recall, 4), (self.tail, 4), *zip(self.stages, (4, 16, 64, 16, 4), strict=True)]
        levels += [*zip(self.down, (16, 64), strict=True), *zip(self.up, (64, 16), strict=True)]
        inner = sum(p.numel() / area for part, area in levels for p in part.parameters() if p.ndim == 4)
        return round(inner + 28 * 9 * self.widths[0] / 4)

    def folded(self) -> tuple[Tensor, Tensor]:
        """The head's and the tail's weights on plain samples, in the order of ONNX's SpaceToDepth."""
        head = torch.einsum("oiyx,ij->ojyx", self.head.weight, self.into)
        return head, torch.einsum("oiyx,oj->jiyx", self.tail.weight, self.out_of)

    def head_filters(self, head: Tensor, side: int) -> Filters:
        return {self.head: prepared(F.pad(head.unflatten(1, (4, 7)), (0, 0, 0, 0, 0, 1)).flatten(1, 2), side // 2)}

    def packed(self, samples: Tensor) -> Tensor:
        return depth_from_space(F.pad(samples.permute(0, 2, 3, 1), (0, 1)))

    def filters(self, side: int) -> Filters:
        """Every 3x3 convolution, ready for all the calls of one update on patches of this side."""
        head, tail = self.folded()
        # The kernels take channels by sixteens.
        tail = F.pad(tail.unflatten(0, (4, 3)), (0, 0, 0, 0, 0, 0, 0, 1)).flatten(0, 1)
        filters = self.head_filters(head, side) | {self.tail: prepared(tail, side // 2)}
        for index, step in enumerate((2, 4, 8, 4, 2)):
            for block in self.stage(index):
                filters |= {conv: prepared(conv.weight, side // step) for conv in (block.first, block.second)}
        return filters

    def forward(
        self, filters: Filters, samples: Tensor, condition: Tensor, memory: Tensor | None
    ) -> tuple[Tensor, Tensor]:
        """From the planes of image, guide and holes (pixels in -0.5..0.5), the change to the guide and the next memory.

        Features are channels-last.
        """
        embedding = self.embed(condition).relu()
        x = self.packed(samples)
        x = Convolution.apply(x, None if memory is None else pointwise(self.recall, memory), *filters[self.head])
        skips: list[Tensor] = []
        for index in range(5):
            if index > 2:
                x = space_from_depth(pointwise(self.up[index - 3], x)).add_(skips.pop())
            for block in self.stage(index):
                x = Residual.apply(x, block.shift(embedding), *filters[block.first], *filters[block.second])
            if index < 2:
                skips.append(x)
                x = pointwise(self.down[index], depth_from_space(x))
        change = space_from_depth(Convolution.apply(x, None, *filters[self.tail]))
        return change.permute(0, 3, 1, 2).contiguous()[:, :3], x


def pointwise(conv: nn.Module, x: Tensor) -> Tensor:
    return F.linear(x, conv.get_parameter("weight").flatten(1))


def depth_from_space(x: Tensor) -> Tensor:
    """ONNX's SpaceToDepth, channels last."""
    n, h, w, c = x.shape
    return x.reshape(n, h // 2, 2, w // 2, 2 * c).transpose(2, 3).reshape(n, h // 2, w // 2, 4 * c)


def space_from_depth(x: Tensor) -> Tensor:
    """ONNX's DepthToSpace in its default order, channels last."""
    n, h, w, c = x.shape
    return x.reshape(n, h, w, 2, c // 2).transpose(2, 3).reshape(n, 2 * h, 2 * w, c // 4)
