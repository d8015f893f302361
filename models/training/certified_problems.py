"""Batches of small denoising, deblurring and inpainting problems on single planes."""

from dataclasses import dataclass

import kernels
import numpy as np
import torch
from holes import random_holes
from pictures import Floats, Pictures, Rng
from scipy import ndimage
from torch import Tensor

SIDE = 40
TASKS = ("denoise", "deblur", "inpaint")
BATCH = ("denoise", "deblur", "deblur", "deblur", "inpaint", "inpaint")
NOISE = {"denoise": (5, 50), "deblur": (1, 10), "inpaint": (1, 10)}
# Orthonormal, so that white noise stays white and every task falls apart into luma and two chroma planes.
OPPONENT = (np.array([[1, 1, 1], [1, 0, -1], [1, -2, 1]]) / np.sqrt([[3], [2], [6]])).astype(np.float32)


def data_weight(task: str, noise: float) -> float:
    """τλ. It is set, not learned: a smaller one gives a slightly better limit, and takes more steps to reach it."""
    return float({"denoise": 0.5, "deblur": 20 * (2.55 / noise) ** 0.9, "inpaint": 4 * (2.55 / noise) ** 0.7}[task])


@dataclass
class Batch:
    truth: Tensor
    start: Tensor
    task: Tensor
    noise: Tensor
    gain: Tensor
    keep: Tensor
    offset: Tensor

    def prox(self, w: Tensor) -> Tensor:
        """Of the data term. It is affine: a Fourier filter for a blur, and a factor for each pixel otherwise."""
        return torch.addcmul(self.offset, self.keep, torch.fft.irfft2(self.gain * torch.fft.rfft2(w)))


def transfer(rng: Rng) -> np.ndarray:
    smooth = rng.random() < 0.65
    kernel = kernels.gaussian(rng, rng.uniform(0.8, 2.2)) if smooth else kernels.shake(rng, rng.uniform(4, 16))
    return np.fft.rfft2(np.roll(np.pad(kernel, (0, SIDE - len(kernel))), [-(len(kernel) // 2)] * 2, (0, 1)))


def problem(rng: Rng, truth: Floats, task: str) -> tuple[np.ndarray | float, ...]:
    noise = np.exp(rng.uniform(*np.log(NOISE[task])))
    weight, grain = data_weight(task, noise), noise / 255 * rng.standard_normal(truth.shape)
    if task == "deblur":
        H = transfer(rng)
        b = H * np.fft.rfft2(truth) + np.fft.rfft2(grain)
        gain, keep = 1 / (1 + weight * np.abs(H) ** 2), np.ones_like(truth)
        start, offset = np.fft.irfft2(b), np.fft.irfft2(weight * gain * H.conj() * b)
    else:
        seen = np.ones_like(truth)
        # Wide holes would not settle in the steps that training can afford.
        while task == "inpaint" and (seen.all() or ndimage.distance_transform_cdt(1 - seen).max() > 3):
            seen = 1 - random_holes(rng, SIDE).astype(np.float32)
        b = seen * (truth + grain)
        gain, keep = np.ones((SIDE, SIDE // 2 + 1)), np.asarray(1 / (1 + weight * seen), np.float32)
        start = np.where(seen, b, ndimage.gaussian_filter(b, 1) / ndimage.gaussian_filter(seen, 1))
        offset = weight * keep * b
    return truth, start, TASKS.index(task), noise, gain, keep, offset


def draw(rng: Rng, pictures: Pictures, chroma: bool, tasks: tuple[str, ...] = BATCH) -> Batch:
    def plane() -> Floats:
        crop = pictures.crop(rng, SIDE, grey=not chroma, zoom=rng.choice([1, 0.75]))
        return np.tensordot(OPPONENT[rng.integers(1, 3)], crop, 1) if chroma else crop[0]

    columns = zip(*(problem(rng, plane(), task) for task in tasks), strict=True)
    return Batch(*(torch.from_numpy(np.array(column, np.float32))[:, None] for column in columns))
