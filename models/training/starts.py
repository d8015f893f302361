"""First guesses at what was not observed: the margin of an open border, and holes."""

import numpy as np
from pictures import Floats
from scipy import fft, ndimage

MARGIN_STEPS = 8


def bridged(observed: Floats, seen: Floats) -> Floats:
    """Fill the margin with a linear blend of the frame's opposite edges, which meet around the torus."""
    out = observed.copy()
    for view, inside in ((out, seen[0].any(0)), (out.transpose(0, 2, 1), seen[0].any(1))):
        first, last = np.flatnonzero(inside)[[0, -1]]
        gap = len(inside) - (last - first + 1)
        t = np.arange(1, gap + 1, dtype=np.float32) / (gap + 1)
        view[..., (last + 1 + np.arange(gap)) % len(inside)] = (1 - t) * view[..., [last]] + t * view[..., [first]]
    return out


def likely_margin(filled: Floats, seen: Floats, transfer: np.ndarray, noise: float) -> Floats:
    """Move the margin toward its mean given the frame, for a blurred scene with a 1/f² spectrum.

    Conjugate gradients on bᵀGb, where G = |∇|² / (|H|² + (noise / 15)² |∇|²) is b's inverse spectrum.
    """
    if seen.all():
        return filled
    height, width = seen.shape[1:]
    slope = 4 - 2 * np.cos(2 * np.pi * fft.fftfreq(height))[:, None] - 2 * np.cos(2 * np.pi * fft.rfftfreq(width))
    weight = (slope / (np.abs(transfer[:, : width // 2 + 1]) ** 2 + (noise / 15) ** 2 * slope)).astype(np.float32)

    def apply(b: np.ndarray) -> np.ndarray:
        return np.asarray((1 - seen) * fft.irfft2(fft.rfft2(b) * weight, (height, width)))

    def dot(a: np.ndarray, b: np.ndarray) -> np.ndarray:
        return np.asarray((a * b).sum((1, 2), keepdims=True) + np.float32(1e-20))

    direction = residual = -apply(filled)
    for _ in range(MARGIN_STEPS):
        turned, before = apply(direction), dot(residual, residual)
        length = before / dot(direction, turned)
        filled, residual = filled + length * direction, residual - length * turned
        direction = residual + dot(residual, residual) / before * direction
    return filled


def diffused(observed: Floats, seen: Floats) -> Floats:
    """Fill holes from a pyramid of known means, with three smoothing passes on each level."""
    if seen.all():
        return observed
    height, width = seen.shape[1:]
    both = np.pad(np.concatenate([observed * seen, seen]), ((0, 0), (0, height % 2), (0, width % 2)))
    sums = both[:, ::2, ::2] + both[:, ::2, 1::2] + both[:, 1::2, ::2] + both[:, 1::2, 1::2]
    coarse = diffused(sums[:-1] / np.maximum(sums[-1:], 1), np.minimum(sums[-1:], 1))
    out = np.where(seen > 0, observed, coarse.repeat(2, 1).repeat(2, 2)[:, :height, :width])
    cross = np.array([[[0, 1, 0], [1, 1, 1], [0, 1, 0]]]) / 5
    for _ in range(3):
        out = np.where(seen > 0, observed, ndimage.convolve(out, cross, mode="nearest"))
    return out
