"""The certified denoiser's residual Wᵀclip(Wx), for one plane."""

import math

import torch
from torch import Tensor, nn
from torch.nn import functional as F

# Filters of each side. A filter counts only where it lies wholly inside the picture, so the small ones hold the border.
Counts = dict[int, int]


def cosine_basis(side: int) -> Tensor:
    """The DCT without its constant. Low frequencies are scaled down, since photographs answer to them most."""
    k = torch.arange(side, dtype=torch.float32)
    rows = F.normalize(torch.cos(math.pi * k[:, None] * (k + 0.5) / side), dim=1)
    scale = (torch.hypot(k[:, None], k) / side).clamp(max=0.7) ** 0.7
    return torch.einsum("uv,uy,vx->uvyx", scale, rows, rows).flatten(0, 1)[1:]


def power(filters: list[Tensor], samples: int) -> Tensor:
    """Σ|ŵ|² on a grid of frequencies. Its peak is ‖W‖²."""
    spectra = (torch.view_as_real(torch.fft.rfft2(group, (samples, samples))) for group in filters)
    return torch.stack([spectrum.square().sum((0, 1, -1)) for spectrum in spectra]).sum(0)


def residual(x: Tensor, filters: list[Tensor], limits: list[Tensor]) -> Tensor:
    """Through matrices of patches: from one channel, PyTorch's transposed convolution takes three times as long."""
    parts = []
    for group, limit in zip(filters, limits, strict=True):
        side = group.shape[-1]
        clipped = F.hardtanh((group / limit).flatten(1).expand(len(x), -1, -1).bmm(F.unfold(x, side)))
        parts.append(F.fold((group * limit).flatten(1).T.expand(len(x), -1, -1).bmm(clipped), x.shape[2:], side))
    return sum(parts[1:], parts[0])


class Bank(nn.Module):
    def __init__(self, counts: Counts) -> None:
        super().__init__()
        self.bases = [cosine_basis(side) for side in counts]
        self.coefficients = nn.ParameterList(torch.randn(n, side**2 - 1) / side for side, n in counts.items())
        self.log_limits = nn.ParameterList(torch.zeros(n, 1, 1, 1) for n in counts.values())

    def raw(self) -> list[Tensor]:
        return [torch.tensordot(c, basis, 1)[:, None] for c, basis in zip(self.coefficients, self.bases, strict=True)]

    def limits(self) -> list[Tensor]:
        return [0.006 * limit.exp() for limit in self.log_limits]

    def filters(self) -> list[Tensor]:
        """Scaled to ‖W‖ ≈ 1. The gradient is that of a soft peak, which presses on all the high places at once."""
        raw = self.raw()
        spectrum = power(raw, 32)
        peak = spectrum.max().detach()
        soft = (spectrum / peak).pow(24).mean() ** (1 / 24)
        return [group / (peak * soft / soft.detach()).sqrt() for group in raw]

    @torch.no_grad()
    def certified_filters(self, samples: int = 512) -> list[Tensor]:
        """Scaled to ‖W‖ < 1: between samples, a trigonometric polynomial of degree n grows by 1/cos(πn/N) an axis."""
        raw = [group.double() for group in self.raw()]
        degree = max(group.shape[-1] for group in raw) - 1
        bound = 1.001 * power(raw, samples).max() / math.cos(math.pi * degree / samples) ** 2
        return [(group / bound.sqrt()).float() for group in raw]
