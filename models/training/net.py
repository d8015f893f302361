"""The denoiser: a three-level residual U-Net at half resolution, with a memory between calls."""

import torch
from features import CONDITION
from torch import Tensor, nn
from torch.nn import functional as F

EMBEDDING = 64


def sample_basis() -> Tensor:
    """Opponent colours by 2x2 Haar, orthonormal; the first row is the mean."""
    colour = torch.tensor([[1.0, 1, 1], [1, 0, -1], [1, -2, 1]])
    haar = torch.tensor([[1.0, 1], [1, -1]])
    return F.normalize(torch.kron(colour, torch.kron(haar, haar)), dim=1)


def input_basis() -> Tensor:
    """Takes unshuffled (image, guide, holes) to the guide, image - guide and holes at like variances.

    This only speeds training and spares bfloat16 the small differences; export folds it into the head.
    """
    basis = sample_basis()
    gains = torch.tensor([1.0, 6, 6, 8] + [3, 8, 8, 8] * 2)[:, None]
    matrix = torch.zeros(32, 28)
    matrix[:12, 12:24] = gains * basis
    matrix[12:24, :12], matrix[12:24, 12:24] = 12 * basis, -12 * basis
    matrix[24:28, 24:] = torch.eye(4)
    return matrix.view(32, 7, 2, 2).contiguous(memory_format=torch.channels_last)


def output_basis() -> Tensor:
    return 0.1 * sample_basis().view(12, 3, 2, 2)


class Block(nn.Module):
    """x + conv(relu(conv(x) + shift)), where the request sets the shift and so the thresholds."""

    def __init__(self, width: int) -> None:
        super().__init__()
        self.first = nn.Conv2d(width, width, 3, padding=1, bias=False)
        self.second = nn.Conv2d(width, width, 3, padding=1, bias=False)
        self.shift = nn.Linear(EMBEDDING, width)
        with torch.no_grad():
            self.second.weight.mul_(0.3)

    def forward(self, x: Tensor, embedding: Tensor) -> Tensor:
        inner = self.first(x).add_(self.shift(embedding)[..., None, None]).relu_()
        return torch.as_tensor(self.second(inner).add_(x))


class Denoiser(nn.Module):
    into: Tensor
    out_of: Tensor

    def __init__(self, widths: tuple[int, int, int], blocks: tuple[int, int, int, int, int]) -> None:
        super().__init__()
        a, b, c = self.widths = widths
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

    def forward(
        self, image: Tensor, guide: Tensor, holes: Tensor, condition: Tensor, memory: Tensor | None
    ) -> tuple[Tensor, Tensor]:
        """Pixels are in -0.5..0.5. Returns the denoised picture and the next call's memory."""
        # A strided convolution is a pixel unshuffle and a change of basis in one, and much faster.
        samples = torch.cat([image, guide, holes], 1).contiguous(memory_format=torch.channels_last)
        x = F.conv2d(samples, self.into, stride=2)
        with torch.autocast("cpu", torch.bfloat16, enabled=self.training):
            embedding = self.embed(condition).relu()
            x = self.head(x)
            if memory is not None:
                x = x.add_(self.recall(memory))
            skips = []
            for index in range(5):
                if index > 2:
                    x = space_from_depth(self.up[index - 3](x)) + skips.pop()
                for block in self.stage(index):
                    x = block(x, embedding)
                if index < 2:
                    skips.append(x)
                    x = self.down[index](depth_from_space(x))
            change = F.conv_transpose2d(self.tail(x), self.out_of, stride=2)
        return guide + change.to(torch.float32, memory_format=torch.contiguous_format), x


def depth_from_space(x: Tensor) -> Tensor:
    """ONNX's SpaceToDepth, which in channels-last memory moves whole pixels."""
    n, c, h, w = x.shape
    cells = x.permute(0, 2, 3, 1).reshape(n, h // 2, 2, w // 2, 2 * c).transpose(2, 3)
    return cells.reshape(n, h // 2, w // 2, 4 * c).permute(0, 3, 1, 2)


def space_from_depth(x: Tensor) -> Tensor:
    """ONNX's DepthToSpace in its default order."""
    n, c, h, w = x.shape
    cells = x.permute(0, 2, 3, 1).reshape(n, h, w, 2, c // 2).transpose(2, 3)
    return cells.reshape(n, 2 * h, 2 * w, c // 4).permute(0, 3, 1, 2)
