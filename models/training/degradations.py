"""Random cases of each task, degraded as the service will see them."""

from collections.abc import Callable
from dataclasses import dataclass

import camera
import found_kernels
import kernels
import numpy as np
from compression import compressed
from features import Features, blind_features, jpeg_features, kernel_features, request_features, white_reading
from holes import random_holes
from pictures import Floats, Pictures, Rng
from quantisation import Grid
from scipy import fft

# Multiples of the net's stride and of every scale, with only small prime factors.
PATCH, LARGE_PATCH = 72, 96


@dataclass
class Case:
    """A problem on a torus. An open border is a band of `observed` that `seen` marks as missing."""

    truth: Floats
    observed: Floats
    seen: Floats
    features: Features
    kernel: Floats | None = None
    scale: int = 1
    grid: Grid | None = None


def transfer(kernel: Floats, shape: tuple[int, ...]) -> np.ndarray:
    """The full Fourier transform of a kernel whose centre is moved to the origin."""
    laid = np.zeros(shape, np.float32)
    rows, columns = ((np.arange(k) - k // 2) % n for k, n in zip(kernel.shape, shape, strict=True))
    np.add.at(laid, np.ix_(rows, columns), kernel)
    return np.asarray(fft.fft2(laid))


def blurred(pixels: Floats, kernel: Floats) -> Floats:
    return np.asarray(fft.ifft2(fft.fft2(pixels) * transfer(kernel, pixels.shape[1:])).real, np.float32)


def sharp_crop(rng: Rng, pictures: Pictures, size: int, grey: float = 0.3) -> Floats:
    zoom = 1 if rng.random() < 0.7 else rng.uniform(0.55, 1.2)
    return pictures.crop(rng, size, rng.random() < grey, zoom)


def noisy(rng: Rng, pixels: Floats, noise: float) -> Floats:
    return camera.quantised(pixels + np.float32(noise / 255) * camera.white(rng, pixels.shape))


def mild_noise(rng: Rng, none: float) -> float:
    """0 to 26, mostly under 5."""
    if rng.random() < none:
        return 0
    return float(rng.uniform(0.5, 4.5) if rng.random() < 0.75 else np.exp(rng.uniform(np.log(4), np.log(26))))


def measured(rng: Rng, task: str, exact: Floats, noise: float, estimated: bool) -> tuple[Floats, Features]:
    """Noise and rounding; with an estimated level, also a camera's noise or JPEG at times, and an error in it."""
    observed = noisy(rng, exact, noise)
    if estimated:
        if task == "deblur" and rng.random() < 0.4:
            observed = camera.camera_noise(rng, np.clip(exact, 0, 1), float(np.exp(rng.uniform(-0.4, 1.6))) / 255)
            noise = white_reading(observed - exact)
        if rng.random() < 0.2:
            observed, _ = camera.jpeg(rng, observed, int(rng.integers(65, 98)))
            noise = 255 * float((observed - exact).std()) * rng.uniform(0.6, 1.1)
        noise = float(np.hypot(noise * np.exp(rng.normal(0, 0.08)), rng.uniform(0, 0.8 if task == "deblur" else 1.5)))
    return observed, request_features(task, noise, len(exact) == 1, estimated)


def frame(rng: Rng, size: int, reach: int, share: float) -> Floats:
    """1 inside the frame. Most open cases are open along one axis only, which wastes fewer pixels."""
    seen = np.ones((1, size, size), np.float32)
    if rng.random() < share:
        for axis in rng.permutation(2)[: 2 if rng.random() < 0.35 and reach < size / 5 else 1]:
            view = seen[0].T if axis else seen[0]
            view[:reach] = view[size - reach - int(rng.integers(0, max(2, size // 12))) :] = 0
    return seen


def deblur_case(rng: Rng, pictures: Pictures, side: int) -> Case:
    truth, kernel = sharp_crop(rng, pictures, side), kernels.random_kernel(rng)
    kind = rng.random()
    blind, estimated = kind < 0.15, kind < 0.45
    # A lens blurs light, of which a photograph's samples are a root.
    gamma = np.float32(rng.uniform(1.4, 2.2) if blind and rng.random() < 0.7 else 1)
    exact = np.maximum(blurred(np.maximum(truth, 0) ** gamma, kernel), 0) ** (1 / gamma)
    observed, features = measured(rng, "deblur", exact, mild_noise(rng, 0.04), estimated)
    if kind < 0.24:
        kernel = kernels.slightly_wrong(rng, kernels.misjudged(rng, kernel) if blind else kernel)
    seen = frame(rng, side, len(kernel) // 2, 0.6 if estimated else 0.3)
    features |= kernel_features(kernel) | {"kernelGiven": float(not blind)}
    return Case(truth, observed * seen, seen, features, kernel)


def upscale_case(rng: Rng, pictures: Pictures, side: int) -> Case:
    truth, scale = sharp_crop(rng, pictures, side), int(rng.integers(2, 5))
    given = rng.random() < 0.2
    if not given:
        kernel = kernels.bicubic(scale, (scale - 1) / 2)
    elif rng.random() < 0.75:
        kernel = kernels.gaussian(rng, rng.uniform(0.6, 2.6))
    else:
        kernel = kernels.shake(rng, rng.uniform(3, 14))
    exact = blurred(truth, kernel)[:, ::scale, ::scale]
    observed, features = measured(rng, "upscale", exact, mild_noise(rng, 0.3 if given else 0.7), rng.random() < 0.7)
    seen = frame(rng, side // scale, -(-(len(kernel) // 2) // scale) if given else 2, 0.3)
    features |= {f"scale{scale}": 1} | (kernel_features(kernel) if given else {})
    return Case(truth, observed * seen, seen, features, kernel, scale)


def inpaint_case(rng: Rng, pictures: Pictures, side: int) -> Case:
    truth, noise = sharp_crop(rng, pictures, side), mild_noise(rng, 0.25)
    seen = (~random_holes(rng, side))[None].astype(np.float32)
    return Case(
        truth, noisy(rng, truth, noise) * seen, seen, request_features("inpaint", noise, len(truth) == 1, False)
    )


def white_level(rng: Rng) -> float:
    return float(rng.uniform(10, 40) if rng.random() < 0.5 else 77 * rng.random() ** 1.7)


def blind_case(rng: Rng, pictures: Pictures, side: int) -> Case:
    """Camera noise, JPEG, white noise or nothing, profiled on a crop larger than the patch."""
    kind, size = rng.random(), 168
    # Straight from a camera, pixels are softer than in a reduced photograph.
    zoom = rng.uniform(1, 2.2) if rng.random() < (0.7 if kind < 0.12 else 0.15) else 1
    truth = pictures.crop(rng, size, rng.random() < 0.15, zoom)
    quality = int(rng.integers(75, 99)) if rng.random() < 0.5 else 0
    if kind < 0.12:
        observed = camera.camera_noise(rng, truth, float(np.exp(rng.uniform(np.log(2), np.log(18)))) / 255)
    elif kind < 0.85:
        observed, quality = truth, int(np.exp(rng.uniform(np.log(7), np.log(85))))
    elif kind < 0.95:
        observed = noisy(rng, truth, white_level(rng))
        quality = int(rng.integers(50, 99)) if rng.random() < 0.35 else 0
    else:
        observed = camera.quantised(truth)
    tables: Features = {}
    if quality:
        observed, steps = camera.jpeg(rng, observed, quality)
        # A JPEG saved again as PNG has lost its tables.
        tables = jpeg_features(steps) if rng.random() < (0.9 if quality < 75 else 0.5) else {}
    grid = 8 if rng.random() < 0.8 else 1
    y, x = rng.integers(0, (size - side) // grid + 1, 2) * grid
    window = np.s_[:, y : y + side, x : x + side]
    return Case(
        truth[window], observed[window], np.ones((1, side, side), np.float32), blind_features(observed) | tables
    )


def noisy_case(rng: Rng, pictures: Pictures, side: int) -> Case:
    """Noise that outweighs any compression, for a net that leaves compression to another. The patch is its profile."""
    kind, seen = rng.random(), np.ones((1, side, side), np.float32)
    if kind < 0.45:
        truth, noise = sharp_crop(rng, pictures, side, grey=0.15), white_level(rng)
        return Case(truth, noisy(rng, truth, noise), seen, request_features("denoise", noise, len(truth) == 1, False))
    zoom = rng.uniform(1, 2.2) if kind < 0.78 and rng.random() < 0.7 else 1
    truth = pictures.crop(rng, side, rng.random() < 0.06, zoom)
    if kind < 0.78:
        observed = camera.camera_noise(rng, truth, float(np.exp(rng.uniform(np.log(2), np.log(18)))) / 255)
    else:
        observed = noisy(rng, truth, float(np.exp(rng.uniform(np.log(2), np.log(35)))) if kind < 0.93 else 0)
    tables: Features = {}
    if rng.random() < 0.6:
        observed, steps = camera.jpeg(rng, observed, int(rng.integers(65, 99)))
        tables = jpeg_features(steps) if rng.random() < 0.65 else {}
    return Case(truth, observed, seen, blind_features(observed) | tables)


def white_case(rng: Rng, pictures: Pictures, side: int) -> Case:
    truth, noise = sharp_crop(rng, pictures, side, grey=0.6), white_level(rng)
    features = request_features("denoise", noise, len(truth) == 1, False)
    return Case(truth, noisy(rng, truth, noise), np.ones((1, side, side), np.float32), features)


def denoise_case(rng: Rng, pictures: Pictures, side: int) -> Case:
    return (blind_case if rng.random() < 0.6 else white_case)(rng, pictures, side)


def noisy_or_white_case(rng: Rng, pictures: Pictures, side: int) -> Case:
    return (noisy_case if rng.random() < 0.75 else white_case)(rng, pictures, side)


def noisy_jpeg_case(rng: Rng, pictures: Pictures, side: int) -> Case:
    """Noise that has been through JPEG, profiled on a crop larger than the patch."""
    from_camera, size = rng.random() < 0.45, 168
    zoom = rng.uniform(1, 2.2) if from_camera and rng.random() < 0.6 else 1
    truth = pictures.crop(rng, size, rng.random() < 0.06, zoom)
    if from_camera:
        observed = camera.camera_noise(rng, truth, float(np.exp(rng.uniform(np.log(1.5), np.log(18)))) / 255)
    else:
        observed = noisy(rng, truth, float(np.exp(rng.uniform(np.log(3), np.log(45)))) if rng.random() < 0.85 else 0)
    observed, steps = camera.jpeg(rng, observed, int(rng.triangular(35, 92, 100)))
    y, x = rng.integers(0, (size - side) // 8 + 1, 2) * 8
    window = np.s_[:, y : y + side, x : x + side]
    features = blind_features(observed) | jpeg_features(steps)
    return Case(truth[window], observed[window], np.ones((1, side, side), np.float32), features)


def blind_deblur_case(rng: Rng, pictures: Pictures, side: int) -> Case:
    """An upload whose kernel and noise were both estimated: mostly a JPEG, and with the faults of a found kernel."""
    truth, kind = sharp_crop(rng, pictures, side, grey=0.15), rng.random()
    gamma = np.float32(rng.uniform(1.4, 2.2) if rng.random() < 0.35 else 1)
    level = float(rng.uniform(0.5, 3.5) if rng.random() < 0.6 else np.exp(rng.uniform(np.log(3), np.log(16))))
    quality = int(rng.triangular(55, 90, 99)) if rng.random() < 0.7 else 0
    if kind < 0.25:
        width, seed, is_disk = rng.uniform(0.9, 2.6), int(rng.integers(2**32)), rng.random() < 0.25
        kernel, found = (
            kernels.disk(1.8 * one) if is_disk else kernels.gaussian(np.random.default_rng(seed), one)
            for one in (width, width * float(np.exp(rng.normal(0.04, 0.08))))
        )
    elif kind < 0.38:
        kernel = kernels.shake(rng, rng.uniform(5, 24))
        found = kernels.slightly_wrong(rng, kernels.misjudged(rng, kernel) if rng.random() < 0.5 else kernel)
    else:
        shot, kernel, found = found_kernels.draw(rng)
        gamma, level, quality = np.float32(shot.gamma), shot.noise, shot.quality
    light = np.maximum(truth, 0) ** gamma
    if rng.random() < 0.1:
        gamma = np.float32(rng.uniform(1.6, 2.2))
        light = camera.with_lamps(rng, np.maximum(truth, 0) ** gamma)
        truth = np.minimum(light, 1) ** (1 / gamma)
    exact = np.clip(blurred(light, kernel), 0, 1) ** (1 / gamma)
    if rng.random() < 0.25:
        observed = camera.camera_noise(rng, exact, level / 400)
    else:
        observed = noisy(rng, exact, level)
    floor, gain = 0.0, 1.0
    if quality:
        observed, steps = camera.jpeg(rng, observed, quality)
        # The service raises its reading of a JPEG's noise by these factors.
        floor, gain = 1.15 * np.sqrt(steps[0]), 1.3
    noise = gain * max(white_reading(observed - exact) * float(np.exp(rng.normal(0, 0.08))), floor)
    seen = frame(rng, side, len(found) // 2, 0.35)
    features = request_features("deblur", noise, len(truth) == 1, True) | kernel_features(found) | {"kernelGiven": 0}
    return Case(truth, observed * seen, seen, features, found)


def deblock_case(rng: Rng, pictures: Pictures, side: int) -> Case:
    truth, observed, features, grid = compressed(rng, pictures, side)
    return Case(truth, observed, np.ones((1, side, side), np.float32), features, grid=grid)


CASES: dict[str, Callable[[Rng, Pictures, int], Case]] = {
    "deblur": deblur_case,
    "inpaint": inpaint_case,
    "upscale": upscale_case,
    "denoise": denoise_case,
    "noisy": noisy_case,
    "noisy_or_white": noisy_or_white_case,
    "deblock": deblock_case,
    "denoise_jpeg": noisy_jpeg_case,
    "deblur_blind": blind_deblur_case,
}
