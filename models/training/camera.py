"""What a camera and its JPEG encoder do to a picture."""

import io

import numpy as np
from pictures import Floats, Rng
from PIL import Image
from scipy import ndimage

TO_YCC = np.array([[0.299, 0.587, 0.114], [-0.169, -0.331, 0.5], [0.5, -0.419, -0.081]], np.float32)
FROM_YCC = np.linalg.inv(TO_YCC)


def quantised(pixels: np.ndarray) -> Floats:
    return np.asarray(np.round(np.clip(pixels, 0, 1) * 255) / 255, np.float32)


def white(rng: Rng, shape: tuple[int, ...]) -> Floats:
    return rng.standard_normal(shape, dtype=np.float32)


def demosaiced(rng: Rng, noise: Floats) -> Floats:
    """Bayer-sample three planes of noise and interpolate them, sharing part of green's detail."""
    sites = np.zeros_like(noise)
    sites[0, ::2, ::2] = sites[2, 1::2, 1::2] = sites[1, ::2, 1::2] = sites[1, 1::2, ::2] = 1
    mosaic = noise * sites
    green = ndimage.convolve(mosaic[1], np.array([[0, 1, 0], [1, 4, 1], [0, 1, 0]]) / 4)
    shared = np.float32(rng.uniform(0, 1)) * green
    tent = np.outer([1, 2, 1], [1, 2, 1]) / 4
    red, blue = (ndimage.convolve(mosaic[c] - shared * sites[c], tent) + shared for c in (0, 2))
    return np.stack([red, green, blue])


def camera_noise(rng: Rng, clean: Floats, level: float) -> Floats:
    """Shot and read noise after white balance, demosaicing, a tone curve and in-camera filters."""
    linear = np.broadcast_to(clean, (3, *clean.shape[1:])) ** np.float32(2.2)
    gains = np.array([rng.uniform(1.2, 2.4), 1, rng.uniform(1.2, 2.4)], np.float32)[:, None, None]
    read = np.float32(np.exp(rng.uniform(-6, -2)))
    noise = demosaiced(rng, np.sqrt(gains * linear + read * gains**2) * white(rng, linear.shape))
    toe, curve = np.exp(rng.uniform(-4.5, -1.5)), rng.uniform(0.2, 0.8)
    noise *= (linear + np.float32(toe)) ** np.float32(-curve)
    luma, *chroma = np.tensordot(TO_YCC, noise, 1)
    luma = ndimage.gaussian_filter(luma, rng.uniform(0.1, 0.9))
    if rng.random() < 0.4:
        luma += np.float32(rng.uniform(0, 1.2)) * (luma - ndimage.gaussian_filter(luma, 1.3))
    if len(clean) == 1:
        noise = luma[None]
    else:
        smooth = np.exp(rng.uniform(-1, 1.3))
        blotches = ndimage.gaussian_filter(np.stack(chroma), (0, smooth, smooth), truncate=3)
        blotches *= np.float32(np.exp(rng.uniform(-1.3, 0.3))) * luma.std() / blotches.std()
        noise = np.tensordot(FROM_YCC, np.concatenate([luma[None], blotches]), 1)
    return quantised(clean + noise * (level / noise.std()))


def with_lamps(rng: Rng, light: Floats) -> Floats:
    """A darker scene in linear light, with a few lamps that are brighter than the sensor's full scale."""
    y, x = np.indices(light.shape[1:])
    scene = light * rng.uniform(0.15, 1)
    for _ in range(rng.integers(1, 4)):
        (down, across), radius = rng.uniform(0.15, 0.85, 2) * light.shape[1:], rng.uniform(0.7, 3)
        colour = np.exp(rng.uniform(0.5, 4) + rng.uniform(-0.7, 0, (len(light), 1, 1)))
        scene = scene + colour * np.exp(-((y - down) ** 2 + (x - across) ** 2) / (2 * radius**2))
    return np.asarray(scene, np.float32)


def jpeg(rng: Rng, pixels: Floats, quality: int) -> tuple[Floats, tuple[float, float]]:
    samples = np.round(np.clip(pixels, 0, 1) * 255).astype(np.uint8).transpose(1, 2, 0)
    file = io.BytesIO()
    image = Image.fromarray(samples[..., 0] if len(pixels) == 1 else samples)
    image.save(file, "JPEG", quality=quality, subsampling=int(rng.choice([0, 1, 2, 2, 2])))
    return read_jpeg(file)


def read_jpeg(file: io.BytesIO) -> tuple[Floats, tuple[float, float]]:
    """The decoded picture, and the mean step of the first 4x4 luma and chroma frequencies (0-255)."""
    decoded = Image.open(file)
    tables = getattr(decoded, "quantization")  # noqa: B009 - only JPEG files have it
    steps = [float(np.reshape(table, (8, 8))[:4, :4].mean()) for table in tables.values()]
    result = np.atleast_3d(np.asarray(decoded)).transpose(2, 0, 1).astype(np.float32) / np.float32(255)
    return result, (steps[0], steps[1] if len(result) == 3 else 0)
