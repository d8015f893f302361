"""Stripes and weaves, as of cloth, blinds and brickwork, which a few hundred photographs hold too few of."""

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float32]


def bent_axis(rng: np.random.Generator, size: int, angle: float, bend: float) -> Floats:
    """Distance in pixels along a direction, folded gently."""
    y, x = np.mgrid[:size, :size].astype(np.float32) - size / 2
    along: Floats = np.float32(np.cos(angle)) * x + np.float32(np.sin(angle)) * y
    for fy, fx in rng.normal(0, 0.04, (3, 2)).tolist():
        along += float(bend * rng.random() / np.hypot(np.hypot(fx, fy), 0.02)) * np.sin(
            fx * x + fy * y + 7 * rng.random()
        )
    return along


def wave(rng: np.random.Generator, size: int, angle: float, bend: float) -> Floats:
    """From -1 to 1. The longer its period, the squarer it may be without aliasing."""
    period = float(np.exp(rng.uniform(np.log(2.6), np.log(14))))
    steep = rng.uniform(0.3, period / 4)
    sine = np.sin(bent_axis(rng, size, angle, bend) * (2 * np.pi / period)) + rng.uniform(-0.4, 0.4)
    return np.asarray(np.tanh(steep * sine) / np.tanh(1.4 * steep), np.float32)


def striped(rng: np.random.Generator, pixels: Floats) -> Floats:
    """Shades each side of a curved line through a square crop with a pattern of its own, or with none."""
    size = pixels.shape[1]
    side = np.clip(bent_axis(rng, size, 7 * rng.random(), 0.5) / 1.5 + rng.normal(0, size / 8), 0, 1)
    for region in (side, 1 - side)[: rng.integers(1, 3)]:
        angle, bend = np.pi * rng.random(), 0.3 * rng.random()
        pattern = wave(rng, size, angle, bend)
        if rng.random() < 0.25:
            pattern = 0.6 * (pattern + wave(rng, size, angle + rng.normal(np.pi / 2, 0.3), bend))
        pixels = pixels * (1 + region * rng.uniform(0.06, 0.45) * (pattern - 0.3))
    return np.asarray(np.clip(pixels, 0, 1), np.float32)
