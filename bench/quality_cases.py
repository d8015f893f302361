"""The rows of the quality table: public test pictures, and how each row degrades them."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from PIL import Image, ImageDraw, ImageFont
from scipy import ndimage, signal
from service import Pixels, Request, decoded, encoded, psnr


@dataclass
class Trial:
    request: Request
    truth: Pixels
    # What a user would have without the service.
    before: Pixels
    score: Callable[[Pixels, Pixels], float] = psnr


Rng = np.random.Generator
Degrade = Callable[[Pixels, Rng], Trial]


def trial(task: str, truth: Pixels, file: bytes, **options: object) -> Trial:
    return Trial(Request(task, {"image": file}, options), truth, decoded(file))


def with_noise(pixels: Pixels, level: float, rng: Rng, grain: float = 0) -> bytes:
    """A `grain` in pixels smooths the noise, as a camera does, and keeps its level."""
    noise = rng.normal(0, level, pixels.shape)
    if grain:
        noise = ndimage.gaussian_filter(noise, grain, axes=(0, 1))
        noise *= level / noise.std()
    return encoded(pixels + noise)


def white(level: float, told: bool = False) -> Degrade:
    return lambda truth, rng: trial("denoise", truth, with_noise(truth, level, rng), noise=level if told else "auto")


def jpeg(quality: int) -> Degrade:
    return lambda truth, _: trial("denoise", truth, encoded(truth, "JPEG", quality=quality))


def gaussian(sigma: float) -> Pixels:
    taps = signal.windows.gaussian(25, sigma)
    return np.asarray(np.outer(taps, taps) / taps.sum() ** 2)


def ring(radius: float) -> Pixels:
    """A mirror lens's blur, which training never draws."""
    y, x = np.mgrid[-7:8, -7:8]
    weights = np.clip(1.5 - np.abs(np.hypot(x, y) - radius), 0, 1)
    return np.asarray(weights / weights.sum())


def blur(kernels: list[Pixels], level: float, periodic: bool, grain: float = 0) -> Degrade:
    """The kernels take turns. A periodic row is told its noise, as in papers; an open one is not."""
    count = 0

    def degrade(truth: Pixels, rng: Rng) -> Trial:
        nonlocal count
        kernel, count = kernels[count % len(kernels)], count + 1
        seen = ndimage.convolve(truth.astype(float), kernel, mode="wrap", axes=(0, 1))
        if periodic:
            options: dict[str, object] = {"boundary": "periodic", "noise": level}
        else:
            inner = (slice(len(kernel) // 2, -(len(kernel) // 2)),) * 2
            truth, seen, options = truth[inner], seen[inner], {}
        return trial("deblur", truth, with_noise(seen, level, rng, grain), kernel=str(kernel.tolist()), **options)

    return degrade


def scattered(share: float) -> Callable[[Image.Image, Rng], Pixels]:
    return lambda blank, rng: rng.random(blank.size[::-1]) < share


def writing(blank: Image.Image, rng: Rng) -> Pixels:
    pen, font = ImageDraw.Draw(blank), ImageFont.load_default(24)
    for top in range(0, blank.height, 26):
        pen.text((-20 * rng.random(), top), "Sphinx of black quartz, judge my vow. " * 3, 1, font)
    return np.asarray(blank)


def squares(blank: Image.Image, rng: Rng) -> Pixels:
    pen = ImageDraw.Draw(blank)
    for x, y in rng.random((blank.width * blank.height // 2000, 2)) * blank.size:
        pen.rectangle((x, y, x + 11, y + 11), 1)
    return np.asarray(blank)


def holes(draw: Callable[[Image.Image, Rng], Pixels], level: float) -> Degrade:
    def degrade(truth: Pixels, rng: Rng) -> Trial:
        mask, seen = draw(Image.new("1", truth.shape[1::-1]), rng), truth + rng.normal(0, level, truth.shape)
        seen[mask] = 0
        made = trial("inpaint", truth, encoded(seen), noise=level)
        made.request.files["mask"] = encoded(255 * mask)
        return made

    return degrade


def reduced(scale: int) -> Degrade:
    """Scored as papers do: on BT.601 studio luma, without a border of `scale` pixels."""

    def score(a: Pixels, b: Pixels) -> float:
        luma = np.array([0.299, 0.587, 0.114]) * 219 / 255
        return psnr(*(x[scale:-scale, scale:-scale] @ luma for x in (a, b)))

    def degrade(truth: Pixels, _: Rng) -> Trial:
        height, width = (side - side % scale for side in truth.shape[:2])
        truth, bicubic = truth[:height, :width], Image.Resampling.BICUBIC
        small = Image.fromarray(truth).resize((width // scale, height // scale), bicubic)
        request = Request("upscale", {"image": encoded(np.asarray(small))}, {"scale": scale})
        return Trial(request, truth, np.asarray(small.resize((width, height), bicubic)), score)

    return degrade


def screenshot(rng: Rng) -> Pixels:
    """A window with a bar chart and small text."""
    page = Image.new("RGB", (256, 192), "white")
    pen = ImageDraw.Draw(page)
    pen.rectangle((0, 0, 256, 22), tuple(rng.integers(0, 120, 3)))
    pen.text((6, 5), "File  Edit  View  Help", "white")
    for row in range(8):
        top = 30 + 19 * row
        pen.text((6, top), f"Series {rng.integers(10**6)}", "black", ImageFont.load_default(int(rng.integers(10, 15))))
        pen.rectangle((110, top, int(rng.integers(120, 245)), top + 13), tuple(rng.integers(0, 256, 3)), "black")
    return np.asarray(page)


def pictures(folder: Path, mode: str, pattern: str = "*") -> Iterator[Pixels]:
    paths = sorted(folder.glob(pattern))
    if not paths:
        raise SystemExit(f"{folder} has no picture")
    return (np.asarray(Image.open(path).convert(mode)) for path in paths)
