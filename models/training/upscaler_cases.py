"""What happens to a picture before it is uploaded: softness, reduction, sharpening, noise and compression."""

import io
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from camera import camera_noise, white
from pictures import Bytes, Floats, Rng
from PIL import Image
from scipy import ndimage

Features = dict[str, float]


def cubic(x: np.ndarray, a: float) -> np.ndarray:
    x = np.abs(x)
    return np.where(x < 1, ((a + 2) * x - a - 3) * x * x + 1, np.where(x < 2, a * (((x - 5) * x + 8) * x - 4), 0))


# Each reduction filter over distances in small pixels, and the width of the Gaussian that softens bicubic as much.
FILTERS: dict[str, tuple[Callable[[np.ndarray], np.ndarray], float]] = {
    "bicubic": (lambda x: cubic(x, -0.5), 0),
    "lanczos": (lambda x: np.sinc(x) * np.sinc(x / 3) * (np.abs(x) < 3), 0),
    "box": (lambda x: (np.abs(x) < 0.5) * 1.0, 0.15),
    "bilinear": (lambda x: np.maximum(1 - np.abs(x), 0), 0.33),
    "aliased": (lambda x: np.maximum(1 - 2.2 * np.abs(x), 0), 0),
}
# The service reports no softness under this, since sharp pictures of soft things would pass for it.
LEAST_SOFTNESS = 0.45


@dataclass(frozen=True)
class Mixture:
    """The shares of the cases that are clean, and among the others of those that have each kind of damage."""

    clean: float
    soft: float
    noisy: float
    lossy: float
    compressed_before: float
    zoomed: float = 0


def reduction(side: int, scale: int, name: str, softness: float) -> Floats:
    """The matrix that softens a row of `side` pixels and reduces it, with pixel centres aligned."""
    distances = (np.arange(side) + 0.5) / scale - (np.arange(side // scale)[:, None] + 0.5)
    matrix = FILTERS[name][0](distances)
    if softness:
        matrix = ndimage.gaussian_filter1d(matrix, softness * scale, axis=1)
    return np.asarray(matrix / matrix.sum(1, keepdims=True), np.float32)


def to_bytes(planes: np.ndarray) -> Bytes:
    return np.asarray(np.clip(planes * 255 + 0.5, 0, 255), np.uint8).transpose(1, 2, 0)


def to_planes(pixels: Bytes) -> Floats:
    return pixels.transpose(2, 0, 1).astype(np.float32, order="C") / np.float32(255)


def compressed(rng: Rng, planes: Floats, lowest: int) -> tuple[Floats, Features]:
    """Saved as JPEG or WebP with the blocks' grid anywhere, and what the file's header tells."""
    top, left = rng.integers(16, size=2)
    image = Image.fromarray(np.pad(to_bytes(planes), ((top, 0), (left, 0), (0, 0)), "edge"))
    file, quality = io.BytesIO(), int(rng.triangular(lowest, 80, 98))
    told = {"lossy": 1.0, "subsampled": 1.0}
    if rng.random() < 0.2:
        image.save(file, "WEBP", quality=quality, method=2)
    else:
        subsampling = int(rng.choice(3, p=[0.17, 0.05, 0.78]))
        image.save(file, "JPEG", quality=quality, subsampling=subsampling)
        tables = getattr(Image.open(file), "quantization")  # noqa: B009 - only JPEG files have it
        luma, chroma = (float(np.log1p(np.reshape(table, (8, 8))[:4, :4].mean())) / 2 for table in tables.values())
        told |= {"jpegLuma": luma, "jpegChroma": chroma, "subsampled": subsampling / 2}
    return to_planes(np.asarray(Image.open(file).convert("RGB"))[top:, left:]), told


def with_noise(rng: Rng, planes: Floats) -> tuple[Floats, Features]:
    """Mostly faint noise that the net must find for itself; strong noise comes with its level."""
    given = rng.random() < 0.3
    level = float(np.exp(rng.uniform(np.log(2), np.log(30)) if given else rng.uniform(np.log(0.7), np.log(6))))
    if rng.random() < 0.5:
        noisy = camera_noise(rng, np.clip(planes, 0, 1), level / 255)
    else:
        noisy = planes + np.float32(level / 255) * white(rng, (int(rng.choice([1, 3, 3])), *planes.shape[1:]))
    return noisy, {"noise": level * float(np.exp(rng.normal(0, 0.12))) / 12, "noiseGiven": 1.0} if given else {}


def zoomed(rng: Rng, large: Floats, scale: int) -> tuple[Floats, Features]:
    """A camera's picture that was then cropped and resampled: soft, with the halos and the grain of its sharpening."""
    lens, resampling = float(rng.triangular(0.25, 0.55, 1.2)), float(rng.uniform(0.25, 0.7))
    matrix = reduction(large.shape[1], scale, "bicubic", lens)
    small = np.clip(matrix @ large @ matrix.T, 0, 1)
    if rng.random() < 0.85:
        small = camera_noise(rng, small, float(np.exp(rng.uniform(np.log(0.6), np.log(5)))) / 255)
    width = rng.uniform(0.8, 2.2)
    small = small + np.float32(rng.uniform(0.2, 1.2)) * (small - ndimage.gaussian_filter(small, (0, width, width)))
    if rng.random() < 0.7:
        small, _ = compressed(rng, small, 75)
    small = ndimage.gaussian_filter(small, (0, resampling, resampling))
    # Halos make a picture read sharper than it is.
    estimate = float(np.hypot(lens, resampling) * rng.uniform(0.6, 1.1))
    told = {f"scale{scale}": 1.0, "softness": 1.5 * estimate if estimate > 0.35 else 0}
    if rng.random() < 0.35:
        small, header = compressed(rng, small, 60)
        told |= header
    return to_planes(to_bytes(small)), told


def degraded(rng: Rng, large: Floats, scale: int, mixture: Mixture, photograph: bool) -> tuple[Floats, Features]:
    """The small picture as it is uploaded, and what the service will know of it."""
    clean, told = rng.random() < mixture.clean, {f"scale{scale}": 1.0}
    if mixture.zoomed and photograph and not clean and rng.random() < mixture.zoomed:
        return zoomed(rng, large, scale)
    shares = [0.27, 0.27, 0.2, 0.2, 0.06]
    if clean:
        shares = [0.86, 0.06, 0.05, 0.02, 0.01] if photograph else [0.3, 0.1, 0.55, 0.05, 0]
    name = str(rng.choice(list(FILTERS), p=shares))
    softness = float(rng.triangular(0.25, 0.6, 1.7)) if not clean and rng.random() < mixture.soft else 0
    stretch = np.exp(rng.normal(0, 0.08))
    down, across = (reduction(large.shape[1], scale, name, softness * s) for s in (stretch, 1 / stretch))
    small = down @ large @ across.T
    if clean:
        return to_planes(to_bytes(small)), told

    estimate = np.hypot(softness, FILTERS[name][1]) * np.exp(rng.normal(0, 0.1)) + rng.normal(0, 0.04)
    told["softness"] = 1.5 * float(estimate) if estimate > LEAST_SOFTNESS else 0
    if rng.random() < (0.6 if softness else mixture.noisy):
        small, noise = with_noise(rng, small)
        told |= noise
    if rng.random() < 0.1:
        width = rng.uniform(0.6, 1.3)
        small = small + np.float32(rng.uniform(0.2, 0.8)) * (small - ndimage.gaussian_filter(small, (0, width, width)))
    earlier = rng.random() < mixture.compressed_before
    for _ in range(int(rng.choice([1, 1, 2])) if earlier else 0):
        small, _ = compressed(rng, small, 35)
        # The service finds most old compression from the pixels, but not its tables.
        told |= {"lossy": 1.0, "subsampled": 1.0} if rng.random() < 0.6 else {}
    if rng.random() < (0.55 if softness or earlier else mixture.lossy):
        small, header = compressed(rng, small, 60 if earlier else 20)
        told |= header
    return to_planes(to_bytes(small)), told
