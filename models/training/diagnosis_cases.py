"""Groups of crops from one simulated upload, each labelled with what was done to it."""

from dataclasses import dataclass
from typing import NamedTuple

import camera
import kernels
import numpy as np
from camera_cases import relit, saved
from dataset import Dataset
from features import jpeg_features
from pages import page
from patterns import pattern
from pictures import LUMA, Bytes, Floats, Rng, drawing
from PIL import Image
from scipy import signal
from sensor import decoded, encoded, exposed, log_uniform, smoothed, through_firmware
from upscaler_cases import compressed, to_bytes, to_planes
from upscaler_pictures import artwork, busier, cut, screenshot

SIDE, CROPS = 72, 6
# Pixels around a crop that a kernel reads, and that are then cut off.
CONTEXT = 12


class Labels(NamedTuple):
    """The first five are probabilities, which are between 0 and 1 where the damage is barely visible."""

    noisy: float
    white: float
    soft: float
    shaken: float
    pattern: float
    # log(1 + the noise's root mean square, 0-255).
    level: float
    # The blur's width and its two signed elongations. They are not used, but they teach the net to see shake.
    width: float
    upright: float
    diagonal: float


class Group(NamedTuple):
    crops: Bytes
    # The feature jpegLuma, or 0 where the file does not tell its steps.
    step: float
    labels: Labels


@dataclass
class Sources:
    photographs: list[Bytes]
    scenes: list[Bytes]
    pages: list[Bytes]
    drawings: list[Bytes]


def sources_of(dataset: Dataset, set_aside: bool) -> Sources:
    rng = np.random.default_rng(int(set_aside))
    pages = [page(rng) for _ in range(30)] + [screenshot(rng, 2) for _ in range(8)]
    drawings = [drawing(rng) for _ in range(12)] + [artwork(rng) for _ in range(8)]
    return Sources(dataset.pictures("photographs", set_aside), dataset.pictures("scenes", set_aside), pages, drawings)


def ramp(value: float, low: float, high: float) -> float:
    return float(np.clip((value - low) / (high - low), 0, 1))


def crops_of(rng: Rng, picture: Bytes, zoom: float) -> Floats:
    side, crops = SIDE + 2 * CONTEXT, []
    for n in range(CROPS):
        window = busier(rng, [cut(rng, picture, round(side / zoom)) for _ in range(1 + 2 * (n % 2))])
        crops.append(to_planes(np.asarray(Image.fromarray(window).resize((side, side), Image.Resampling.LANCZOS))))
    return np.stack(crops)


def sharp_crops(rng: Rng, sources: Sources, from_camera: bool) -> tuple[Floats, str, float]:
    """Crops with their context, what they show, and the width of the blur that enlarging them left."""
    shares = [0.55, 0.42, 0.02, 0.01, 0] if from_camera else [0.36, 0.38, 0.08, 0.05, 0.13]
    kind = str(rng.choice(["photographs", "scenes", "pages", "drawings", "pattern"], p=shares))
    pool: list[Bytes] = getattr(sources, "scenes" if kind == "pattern" else kind)
    picture = pool[rng.integers(len(pool))]
    if kind == "pattern":
        return crops_of(rng, pattern(rng, cut(rng, picture, 192)), 1), kind, 0
    zoom = 1.0
    if kind in ("photographs", "scenes") and rng.random() < (0.7 if from_camera else 0.25):
        zoom = log_uniform(rng, 1.1, 3.5) if from_camera else log_uniform(rng, 0.6, 2.2)
    return crops_of(rng, picture, zoom), kind, 0.4 * max(zoom**2 - 1, 0) ** 0.5


def moments(kernel: Floats) -> tuple[float, float, float]:
    y, x = (axis - (kernel * axis).sum() for axis in np.indices(kernel.shape))
    xx, yy, xy = (float((kernel * product).sum()) for product in (x * x, y * y, x * y))
    return ((xx + yy) / 2) ** 0.5, (xx - yy) / (xx + yy + 2), 2 * xy / (xx + yy + 2)


def convolved(rng: Rng, crops: Floats, kernel: Floats) -> Floats:
    gamma = np.float32(2.2 if rng.random() < 0.4 else 1)
    reach = max(0, len(kernel) // 2 - CONTEXT)
    light = np.pad(crops**gamma, ((0, 0), (0, 0), (reach, reach), (reach, reach)), "reflect")
    result = signal.fftconvolve(light, kernel[None, None], "same", axes=(2, 3))
    return np.asarray(
        np.maximum(result[..., reach : reach + len(crops[0, 0]), reach : -reach or None], 0) ** (1 / gamma)
    )


def with_blur(rng: Rng, crops: Floats, blur: str) -> tuple[Floats, tuple[float, float, float]]:
    """`focus` blurs only some crops, as a shallow depth of field does. Motion at times spares some."""
    if blur == "none":
        return crops, (0, 0, 0)
    some = int(rng.integers(2, CROPS))
    if blur == "focus":
        order = rng.permutation(CROPS)[:some]
        crops[order] = convolved(rng, crops[order], kernels.disk(rng.uniform(2, 10)))
        return crops, (0, 0, 0)
    if blur == "soft":
        round_one = rng.random() < 0.75
        kernel = kernels.gaussian(rng, log_uniform(rng, 0.7, 3.6)) if round_one else kernels.disk(rng.uniform(1.8, 8))
    elif rng.random() < 0.3:
        kernel = kernels.trace(np.linspace(0, log_uniform(rng, 4, 32), 200) * np.exp(1j * rng.uniform(0, np.pi)))
    else:
        kernel = kernels.shake(rng, log_uniform(rng, 6, 36))
    count = max(some, 3) if blur == "shake" and rng.random() < 0.15 else CROPS
    crops[:count] = convolved(rng, crops[:count], kernel)
    return crops, moments(kernel)


def with_noise(rng: Rng, clean: Floats, noise: str, faint: bool) -> tuple[Floats, Floats]:
    if noise in ("raw", "firmware"):
        pair = exposed(rng, relit(rng, clean, 0.4, 4), log_uniform(rng, 1e-5, 2e-2 if noise == "raw" else 5e-3))
        truth, seen = pair if noise == "raw" else through_firmware(rng, pair)
        return truth, seen
    level = np.float32((log_uniform(rng, 0.5, 3) if faint else log_uniform(rng, 2, 40)) / 255)
    if noise == "overlaid":
        return clean, camera.camera_noise(rng, np.clip(clean, 0, 1), 0.6 * float(level))
    if noise == "grain":
        grain = smoothed(camera.white(rng, (1, *clean.shape[1:])), rng.uniform(0.1, 1))
        return clean, clean + grain * (0.7 * level / grain.std())
    return clean, clean + level * camera.white(rng, clean.shape) if noise == "white" else clean


def with_borders(rng: Rng, pair: Floats) -> None:
    """Plain bars and margins, which were added after the noise."""
    colour = rng.choice([0, 1, rng.random()]) if rng.random() < 0.8 else rng.random((len(pair[0]), 1, 1))
    for n in rng.permutation(CROPS)[: rng.integers(1, CROPS - 1)]:
        crop = pair[..., n * SIDE : (n + 1) * SIDE]
        np.rot90(crop, int(rng.integers(4)), (2, 3))[:, :, : rng.integers(10, 2 * SIDE)] = colour


def group(rng: Rng, sources: Sources) -> Group:
    noises = ["none", "white", "grain", "overlaid", "raw", "firmware"]
    noise = str(rng.choice(noises, p=[0.37, 0.24, 0.04, 0.06, 0.1, 0.19]))
    from_camera = noise in ("raw", "firmware")
    crops, kind, softness = sharp_crops(rng, sources, from_camera)
    shares = [0.45, 0.3, 0.07, 0.18] if from_camera else [0.45, 0.12, 0.17, 0.26]
    blur = "none" if kind == "pattern" else str(rng.choice(["none", "focus", "soft", "shake"], p=shares))
    crops, (width, upright, diagonal) = with_blur(rng, np.clip(crops, 0, 1), blur)
    clean = np.concatenate(list(crops[..., CONTEXT:-CONTEXT, CONTEXT:-CONTEXT]), 2).astype(np.float32)
    if rng.random() < 0.15:
        contrast = rng.uniform(0.3, 1)
        clean = (clean - 0.5) * np.float32(contrast) + np.float32(rng.uniform(contrast / 2, 1 - contrast / 2))
    if rng.random() < 0.1 and blur == "none":
        clean = clean + np.float32(rng.uniform(0.3, 1.2)) * (clean - smoothed(clean, rng.uniform(0.6, 1.3)))
    grey, faint = rng.random() < 0.1, rng.random() < (0.6 if width or kind == "pattern" else 0.2)
    if grey and noise == "white":
        clean = np.tensordot(LUMA, clean, 1)[None]
    pair = np.clip(np.stack(with_noise(rng, clean, noise, faint)), 0, 1)
    if grey and len(pair[0]) == 3:
        pair = np.tensordot(LUMA, pair, (0, 1))[:, None]
    level = 255 * float(np.sqrt(np.mean((pair[1] - pair[0]) ** 2)))
    if rng.random() < 0.15:
        with_borders(rng, pair)
    seen, step, outweighs, is_white = camera.quantised(pair[1]), 0.0, 1.0, noise == "white"
    if rng.random() < 0.08 and kind != "pattern":
        gain = np.float32(2 ** rng.uniform(1, 4))
        seen, is_white = encoded(decoded(camera.quantised(encoded(decoded(seen) / gain))) * gain), False
    if (saving := rng.random()) < 0.62:
        quality = int(rng.integers(8, 68) if rng.random() < 0.25 else rng.integers(68, 99))
        both, steps = saved(rng, np.concatenate([pair[0], seen], 1), quality, 0.8)
        without, seen = both[:, :SIDE], both[:, SIDE:]
        step = jpeg_features(steps)["jpegLuma"] if rng.random() < 0.75 else 0
        # Noise counts as far as it adds to the error that compression alone would leave.
        outweighs = ramp(float(np.mean((seen - pair[0]) ** 2) / (np.mean((without - pair[0]) ** 2) + 1e-7)), 1.15, 1.6)
    elif saving < 0.67 and len(seen) == 3:
        seen, is_white = compressed(rng, seen, 60)[0], False
    is_pattern = kind == "pattern" or (kind == "pages" and not width)
    noisy = outweighs * (ramp(level, 4, 7) if is_pattern else ramp(level, 1.4, 2.6))
    # Under heavy noise a round blur cannot be undone, and a camera's own softness is no damage.
    soft = ramp(width, 0.8 + 0.4 * softness, 1.15 + 0.6 * softness) * (1 - ramp(level, 5, 9)) if blur == "soft" else 0
    shaken = ramp(width, 0.7 + 0.4 * softness, 1.2 + 0.6 * softness) if blur == "shake" else 0
    sizes = float(np.log1p(level)), float(np.log1p(np.hypot(width, softness))), upright, diagonal
    labels = Labels(noisy, is_white * noisy, soft, shaken, is_pattern * (1 - noisy), *sizes)
    strip = to_bytes(np.broadcast_to(seen, (3, *seen.shape[1:])))
    return Group(np.stack(np.split(strip, CROPS, 1)), step, labels)
