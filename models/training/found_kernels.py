"""Random camera shakes, each with the kernel that the service's search found for it. `find_kernels.py` stores those."""

from dataclasses import dataclass
from functools import cache
from pathlib import Path

import kernels
import numpy as np
from pictures import Floats, Rng
from scipy import fft, ndimage

STORE = Path(__file__).with_name("found_kernels.npz")
# The size of the pictures that are searched, as rows and columns, and the side of the frame that holds any kernel.
SHAPE, FRAME = (336, 448), 51


@dataclass(frozen=True)
class Exposure:
    """A camera's motion and what then happens to the picture. Positions are complex, in pixels from the centre."""

    path: np.ndarray
    # The camera's roll at each point of the path, in radians.
    roll: np.ndarray
    lens: float
    gamma: float
    noise: float
    # The JPEG's quality, or 0 for a lossless file.
    quality: int

    def kernel(self, position: complex = 0) -> Floats:
        trace = kernels.trace(self.path + 1j * self.roll * position)
        return kernels.normalised(ndimage.gaussian_filter(np.pad(trace, 1), self.lens, mode="constant"))


def exposure(seed: int) -> Exposure:
    rng = np.random.default_rng([5, seed])
    rolls = rng.random() < 0.25
    path, roll = kernels.trajectory(rng, rng.uniform(4, 12) if rolls else rng.uniform(6, 24)), np.zeros(200)
    if rolls:
        turn = kernels.trajectory(rng, 1).real
        roll = (turn - turn.mean()) / np.ptp(turn) * np.radians(rng.uniform(0.4, 2.5))
    gamma = float(rng.uniform(1.4, 2.2)) if rng.random() < 0.3 else 1
    noise = float(rng.uniform(0.5, 3.5) if rng.random() < 0.7 else rng.uniform(3, 11))
    quality = int(rng.triangular(60, 90, 99)) if rng.random() < 0.7 else 0
    return Exposure(path - path.mean(), roll, float(rng.uniform(0.1, 0.65)), gamma, noise, quality)


def framed(kernel: Floats, side: int = FRAME) -> Floats:
    """The kernel in the middle of a square of this odd side, padded or cut."""
    padded = np.pad(kernel, side)
    top, left = ((length - side) // 2 for length in padded.shape)
    return padded[top : top + side, left : left + side]


def shifted(kernel: Floats, offset: np.ndarray) -> Floats:
    """Moved by a fraction of a pixel without being smoothed, so a few taps turn negative."""
    return np.asarray(fft.ifft2(ndimage.fourier_shift(fft.fft2(framed(kernel)), offset)).real, np.float32)


def trimmed(kernel: Floats) -> Floats:
    """Without the rings of zeros around it."""
    reach = np.abs(np.argwhere(kernel > 0) - len(kernel) // 2).max()
    return framed(kernel, 2 * int(reach) + 1)


@cache
def stored() -> dict[str, np.ndarray]:
    with np.load(STORE) as file:
        return dict(file)


def draw(rng: Rng) -> tuple[Exposure, Floats, Floats]:
    """An exposure, its true kernel at some place in the picture, and the kernel that was found, turned at random."""
    index, flip, turns = rng.integers(len(stored()["seeds"])), rng.choice([-1, 1]), int(rng.integers(4))
    shot = exposure(int(stored()["seeds"][index]))
    down, right = rng.uniform(-0.5, 0.5, 2) * SHAPE
    true = shifted(shot.kernel(complex(right, down)), stored()["offsets"][index])
    found = trimmed(kernels.normalised(stored()["kernels"][index].astype(np.float32)))
    true, found = (np.rot90(kernel[:, ::flip], turns) for kernel in (true, found))
    return shot, true, found
