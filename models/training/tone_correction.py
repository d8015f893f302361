"""The correction whose parameters the tone net gives. src/tone/correction.ts is the same arithmetic.

Pixels are linear light with sRGB's primaries, shaped [pictures, 3, samples].
"""

from typing import NamedTuple

import torch
from torch import Tensor

LUMINANCE = torch.tensor([0.2126, 0.7152, 0.0722])
# Rows are X, Y and Z over those of the white, D65.
TO_XYZ = torch.tensor([[0.43395, 0.37621, 0.18984], [0.2126, 0.7152, 0.0722], [0.01776, 0.10948, 0.87276]])
TINY = 1e-6
# Light over KNEE rolls off toward white, a channel over CLIPPED may have been cut off, and the local gain is at half
# its strength where the surroundings have the luminance SHADOW.
KNEE, CLIPPED, SHADOW = 0.85, 0.8, 0.04
COLOUR_PARAMETERS, EXPOSURE_PARAMETERS = 13, 5


class Curve(NamedTuple):
    """v -> gain u / (1 + shoulder (gain - 1) u), with u = v^gamma. A shoulder of 1 keeps white where it is."""

    gain: Tensor
    gamma: Tensor
    shoulder: Tensor

    def at(self, v: Tensor) -> Tensor:
        u = (self.gamma * (v + TINY).log()).exp()
        return self.gain * u / (1 + self.shoulder * (self.gain - 1) * u)


def luminance(light: Tensor) -> Tensor:
    return (LUMINANCE @ light)[:, None]


def to_linear(encoded: Tensor) -> Tensor:
    return torch.where(encoded <= 0.04045, encoded / 12.92, (2.4 * ((encoded + 0.055) / 1.055).log()).exp())


def cielab(light: Tensor) -> Tensor:
    xyz = TO_XYZ @ light
    x, y, z = torch.where(xyz > 0.008856, (xyz.clamp(min=TINY).log() / 3).exp(), 7.787 * xyz + 16 / 116).unbind(1)
    return torch.stack([116 * y - 16, 500 * (x - y), 200 * (y - z)], 1)


def roll_off(v: Tensor, top: Tensor) -> Tensor:
    """Bends KNEE..top into KNEE..1, with no change of slope at the knee."""
    over = (v - KNEE).relu()
    return v - over + over / (1 + over * (1 / (1 - KNEE) - 1 / (top.clamp(min=1) - KNEE)))


def correct_colour(light: Tensor, outputs: Tensor) -> Tensor:
    """A matrix that keeps grey, then a curve for each channel. The mean of the root of luminance is kept."""
    balance, dyes, shoulder, mixing = outputs[..., None].split([3, 3, 1, 6], 1)
    matrix = torch.zeros(len(light), 9).index_copy(1, torch.tensor([1, 2, 3, 5, 6, 7]), 0.3 * mixing[..., 0].tanh())
    matrix = matrix.view(-1, 3, 3)
    matrix = matrix + torch.diag_embed(1 - matrix.sum(2))
    level = luminance(light).sqrt().mean(2, keepdim=True) + 1e-3
    gamma = (0.7 * (dyes - dyes.mean(1, keepdim=True)).tanh()).exp()
    # Each gamma turns about the picture's own level, so that it does not move the balance there.
    gain = (balance - balance.mean(1, keepdim=True)).clamp(-3, 3).exp() * level ** (2 - 2 * gamma)
    curve, mixed = Curve(gain, gamma, shoulder.sigmoid()), (matrix @ light).clamp(0, 1)
    reached = (luminance(curve.at(mixed)) + TINY).sqrt().mean(2, keepdim=True) + 1e-3
    curve = curve._replace(gain=gain * (level / reached) ** 2)
    balanced = curve.at(mixed)
    # A clipped channel was at least as bright as the others, and stays so. This keeps white untinted.
    clipped = ((light - CLIPPED) / (1 - CLIPPED)).clamp(0, 1).square()
    balanced = balanced + clipped * (balanced.amax(1, keepdim=True) - balanced)
    return roll_off(balanced, curve.at(torch.ones(1)).amax(1, keepdim=True))


def correct_exposure(light: Tensor, surroundings: Tensor, peak: Tensor, outputs: Tensor) -> Tensor:
    """A gain in the shadows, then one curve on the greatest and least channel. The third keeps its place between."""
    stops, contrast, shoulder, veil, shadows = outputs[..., None].split(1, 1)
    lift = (2 * (shadows - 2).sigmoid() * SHADOW * (1 - surroundings) / (SHADOW + surroundings)).exp()
    light = light * lift / (1 + (lift - 1) * light.amax(1, keepdim=True))
    gamma, black = (0.9 * contrast.tanh()).exp(), 0.2 * peak * (veil - 4).sigmoid()
    gain = stops.clamp(-3, 6).exp() * peak ** (1 - gamma)
    # Darkening always keeps white, since a grey highlight looks worse than a bright picture.
    curve = Curve(gain, gamma, torch.where(gain < 1, 1, shoulder.sigmoid()))
    ends = torch.cat([light.amin(1, keepdim=True), light.amax(1, keepdim=True)], 1)
    unveiled = ends * ends * (1 + black) / (ends + black + TINY)
    low, high = roll_off(curve.at(unveiled), curve.at(torch.ones(1))).sqrt().split(1, 1)
    least, most = (ends + TINY).sqrt().split(1, 1)
    root: Tensor = low + (high - low) * ((light + TINY).sqrt() - least) / (most - least + 1e-4)
    return root.square()
