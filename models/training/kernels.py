"""Random blur kernels: odd-sized, centred, summing to 1."""

import numpy as np
from pictures import Floats, Rng
from scipy import ndimage


def normalised(kernel: np.ndarray) -> Floats:
    return np.asarray(kernel / kernel.sum(), np.float32)


def gaussian(rng: Rng, sigma: float) -> Floats:
    other = sigma * (1 if rng.random() < 0.7 else rng.uniform(0.4, 1))
    reach, angle = min(25, int(np.ceil(3.5 * sigma))), rng.uniform(0, np.pi)
    y, x = np.mgrid[-reach : reach + 1, -reach : reach + 1]
    u, v = x * np.cos(angle) + y * np.sin(angle), y * np.cos(angle) - x * np.sin(angle)
    return normalised(np.exp(-0.5 * ((u / sigma) ** 2 + (v / other) ** 2)))


def disk(radius: float) -> Floats:
    reach = int(np.ceil(radius - 0.5))
    y, x = np.mgrid[-reach : reach + 1, -reach : reach + 1]
    return normalised(np.clip(radius + 0.5 - np.hypot(x, y), 0, 1))


def trace(path: np.ndarray) -> Floats:
    """The exposure of a point of light that follows `path`, given as complex pixel positions."""
    path = path - path.mean()
    reach = min(25, int(np.ceil(max(np.abs(path.real).max(), np.abs(path.imag).max()))) + 1)
    taps = np.arange(-reach, reach + 1)
    rows, columns = (np.clip(1 - np.abs(taps[:, None] - axis), 0, 1) for axis in (path.imag, path.real))
    return normalised(rows @ columns.T)


def trajectory(rng: Rng, extent: float) -> np.ndarray:
    """A hand's path as complex pixel positions: velocity is smoothed noise plus a drift."""
    pushes = rng.standard_normal((2, 200))
    velocity = ndimage.gaussian_filter1d(pushes, rng.uniform(5, 30), axis=1)
    velocity += rng.standard_normal((2, 1)) * velocity.std() * rng.uniform(0, 1)
    path = np.cumsum(velocity[0] + 1j * velocity[1])
    return np.asarray(path * extent / max(np.ptp(path.real), np.ptp(path.imag)))


def shake(rng: Rng, extent: float) -> Floats:
    kernel = trace(trajectory(rng, extent))
    return normalised(ndimage.gaussian_filter(kernel, rng.uniform(0.1, 0.65), mode="constant"))


def random_kernel(rng: Rng) -> Floats:
    kind, large = rng.random(), rng.random() < 0.08
    if kind < 0.27:
        return gaussian(rng, rng.uniform(2.5, 7) if large else rng.uniform(0.6, 2.4))
    if kind < 0.35:
        return disk(rng.uniform(6, 25) if large else rng.uniform(1, 6))
    if kind < 0.39:
        return normalised(np.ones((2 * int(rng.integers(1, 20 if large else 6)) + 1,) * 2))
    if kind < 0.41:
        return gaussian(rng, rng.uniform(0.1, 0.6))
    extent = rng.uniform(25, 48) if large else rng.uniform(4, 24)
    if kind < 0.49:
        return trace(np.linspace(0, extent, 200) * np.exp(1j * rng.uniform(0, np.pi)))
    return shake(rng, extent)


def slightly_wrong(rng: Rng, kernel: Floats) -> Floats:
    """The kernel as a measurement or an estimate would give it."""
    wrong = ndimage.gaussian_filter(kernel, rng.uniform(0, 0.55), mode="constant") ** rng.uniform(0.9, 1.15)
    wrong *= np.exp(rng.uniform(0, 0.2) * rng.standard_normal(kernel.shape))
    return normalised(np.maximum(wrong - rng.uniform(0, 0.015) * wrong.max(), 0))


def misjudged(rng: Rng, kernel: Floats) -> Floats:
    """The kernel as found in another part of the picture: a little stretched and turned, with its faint taps lost."""
    matrix, centre = np.eye(2) + rng.uniform(0, 0.08) * rng.standard_normal((2, 2)), np.full(2, len(kernel) // 2)
    moved = ndimage.affine_transform(kernel, matrix, centre - matrix @ centre, order=1, mode="grid-constant")
    return normalised(moved * (moved >= rng.uniform(0, 0.08) * moved.max()))


def bicubic(scale: int, shift: float) -> Floats:
    """Keys' cubic (a = -1/2) stretched by `scale`; as a convolution it reads around `shift` pixels ahead."""
    t = np.abs(np.arange(-3 * scale, 3 * scale + 1) + shift) / scale
    row = np.where(t < 1, (1.5 * t - 2.5) * t * t + 1, np.where(t < 2, ((2.5 - 0.5 * t) * t - 4) * t + 2, 0))
    return normalised(np.outer(row, row))
