"""The upscaler: a two-level residual U-Net on the small picture, with a sub-pixel convolution for each scale.

Sub-pixel convolution is from Shi et al., "Real-Time Single Image and Video Super-Resolution Using an Efficient
Sub-Pixel Convolutional Neural Network", CVPR 2016.
"""

from typing import NamedTuple

import torch
from net import EMBEDDING, Block, depth_from_space, pointwise, space_from_depth
from torch import Tensor, nn
from torch.nn import functional as F
from winograd import Convolution, Residual, prepared

SCALES = (2, 3, 4)
# What the net is told about a request, in the order of its `condition` input.
CONDITION = (
    *("scale2", "scale3", "scale4"),
    *("lossy", "jpegLuma", "jpegChroma", "subsampled"),
    *("softness", "noise", "noiseGiven"),
)
OPPONENT = F.normalize(torch.tensor([[1.0, 1, 1], [1, 0, -1], [1, -2, 1]]), dim=1)


class Architecture(NamedTuple):
    # The channels at the small picture's size, and at half of it.
    widths: tuple[int, int] = (48, 64)
    # The residual blocks of the three stages.
    blocks: tuple[int, int, int] = (2, 2, 2)
    scales: tuple[int, ...] = SCALES


USUAL = Architecture()
DEEP = Architecture(blocks=(3, 6, 3))
NARROW = Architecture((32, 48), (2, 3, 2), (2,))


def interpolation(scale: int) -> Tensor:
    """The 3x3 convolution that puts a parabola through three pixels each way, in the order of ONNX's DepthToSpace."""
    t = (torch.arange(scale) + 0.5) / scale - 0.5
    taps = torch.stack([t * (t - 1) / 2, 1 - t * t, t * (t + 1) / 2], 1)
    return torch.einsum("ay,bx,oi->aboiyx", taps, taps, torch.eye(3)).flatten(0, 2)


def to_pixels(cells: Tensor, scale: int) -> Tensor:
    """From channels-last cells of scale x scale pixels to a channels-first picture."""
    n, h, w, _ = cells.shape
    return cells.reshape(n, h, w, scale, scale, 3).permute(0, 5, 1, 3, 2, 4).reshape(n, 3, h * scale, w * scale)


class Upscaler(nn.Module):
    def __init__(self, architecture: Architecture = USUAL) -> None:
        super().__init__()
        (full, half), blocks, self.scales = architecture
        stages = zip((full, half, full), blocks, strict=True)
        self.embed = nn.Linear(len(CONDITION), EMBEDDING)
        self.head = nn.Conv2d(3, full, 3, padding=1, bias=False)
        self.stages = nn.ModuleList(nn.ModuleList(Block(width) for _ in range(count)) for width, count in stages)
        self.down = nn.Conv2d(4 * full, half, 1, bias=False)
        self.up = nn.Conv2d(half, 4 * full, 1, bias=False)
        self.tails = nn.ParameterList(0.001 * torch.randn(3 * s * s, full, 3, 3) for s in self.scales)

    def stage(self, index: int) -> list[Block]:
        return [block for block in self.stages[index].children() if isinstance(block, Block)]

    def head_weight(self) -> Tensor:
        """The head is learned on opponent colours, and with a greater gain on differences, which speeds training."""
        weight = self.head.weight
        weight = 8 * weight - 7 * weight.mean((2, 3), keepdim=True)
        return torch.einsum("oiyx,ij->ojyx", weight, torch.tensor([[1.0], [2], [2]]) * OPPONENT)

    def tail_weight(self, scale: int) -> Tensor:
        weight = self.tails[self.scales.index(scale)].unflatten(0, (-1, 3))
        return torch.einsum("poiyx,oj->pjiyx", weight, torch.tensor([[0.1], [0.05], [0.05]]) * OPPONENT).flatten(0, 1)

    def features(self, image: Tensor, condition: Tensor) -> Tensor:
        """Channels-last features of square pictures in -0.5..0.5, whose side is a multiple of 6."""
        embedding = self.embed(condition).relu()

        def through(index: int, x: Tensor) -> Tensor:
            for block in self.stage(index):
                first, second = (prepared(conv.weight, x.shape[1]) for conv in (block.first, block.second))
                x = Residual.apply(x, block.shift(embedding), *first, *second)
            return x

        last = image.contiguous(memory_format=torch.channels_last)
        x = through(0, F.conv2d(last, self.head_weight(), padding=1).permute(0, 2, 3, 1).contiguous())
        coarse = through(1, pointwise(self.down, depth_from_space(x)))
        return through(2, space_from_depth(pointwise(self.up, coarse)) + x)

    def enlarged(self, image: Tensor, features: Tensor, scale: int) -> Tensor:
        weight = self.tail_weight(scale)
        # The kernels take channels by sixteens.
        padded = F.pad(weight, (0, 0, 0, 0, 0, 0, 0, -len(weight) % 16))
        change = Convolution.apply(features, None, *prepared(padded, features.shape[1]))[..., : len(weight)]
        smooth = F.conv2d(image, interpolation(scale), padding=1).permute(0, 2, 3, 1)
        return to_pixels(change + smooth, scale)

    def forward(self, image: Tensor, condition: Tensor, scales: list[int]) -> list[Tensor]:
        """The large pictures, one batch for each scale that occurs. `scales` has one entry a picture, in order."""
        present = sorted(set(scales))
        counts = [scales.count(scale) for scale in present]
        groups = zip(image.split(counts), self.features(image, condition).split(counts), present, strict=True)
        return [self.enlarged(*group) for group in groups]
