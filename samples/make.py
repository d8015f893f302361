"""Makes the sample pictures by damaging photographs that ship with scikit-image: python samples/make.py"""

from pathlib import Path

import numpy as np
from numpy.typing import NDArray
from PIL import Image, ImageDraw
from scipy.ndimage import convolve, gaussian_filter
from skimage import data

HERE = Path(__file__).parent
Pixels = NDArray[np.float64]


def picture(pixels: Pixels) -> Image.Image:
    return Image.fromarray(pixels.round().clip(0, 255).astype(np.uint8))


def with_noise(pixels: Pixels, sigma: float) -> Image.Image:
    return picture(pixels + np.random.default_rng(0).normal(0, sigma, pixels.shape))


def shake(side: int = 19) -> Pixels:
    """The path of a hand that drifts to the right and hooks back."""
    t = np.linspace(0, 1, 2000)
    x, y = 12 * np.sin(2.1 * t), 9 * t**2 - 2.5 * np.sin(4 * t)
    edges = np.arange(side + 1) - side / 2
    kernel: Pixels = gaussian_filter(np.histogram2d(y - y.mean(), x - x.mean(), [edges, edges])[0], 0.5)
    return kernel / float(kernel.sum())


def scratches(width: int, height: int) -> Image.Image:
    random = np.random.default_rng(5)
    mask = Image.new("1", (width, height))
    draw = ImageDraw.Draw(mask)
    for _ in range(14):
        heading = random.uniform(0, 2 * np.pi) + np.cumsum(random.normal(0, 0.07, random.integers(25, 70)))
        path = np.cumsum(5 * np.stack([np.cos(heading), np.sin(heading)], axis=1), axis=0)
        path += random.uniform(0.1, 0.9, 2) * (width, height) - path.mean(axis=0)
        draw.line(path.ravel().tolist(), fill=1, width=int(random.integers(2, 5)), joint="curve")
    for x, y, radius in random.uniform((0, 0, 1), (width, height, 3.5), (40, 3)):
        draw.ellipse((x - radius, y - radius, x + radius, y + radius), fill=1)
    return mask


def date_stamp(photograph: Image.Image) -> tuple[Image.Image, Image.Image]:
    """The photograph with a label in its corner, and a brushed mask over the label."""
    draw, mask = ImageDraw.Draw(photograph), Image.new("1", photograph.size)
    draw.rounded_rectangle((362, 286, 462, 326), 8, fill=(30, 30, 30))
    draw.text((412, 306), "'98 7 24", fill=(255, 170, 40), anchor="mm", font_size=23)
    ImageDraw.Draw(mask).rounded_rectangle((356, 280, 468, 332), 14, fill=1)
    return photograph, mask


def dark_room(photograph: Pixels) -> Image.Image:
    """Four stops too little light, with a sensor's shot noise."""
    light = (photograph / 255) ** 2.2 / 16
    return picture(255 * (np.random.default_rng(1).poisson(6000 * light) / 6000) ** (1 / 2.2))


def old_print(photograph: Pixels) -> Image.Image:
    """Dyes that have faded toward red, under grain, cracks and dust."""
    height, width, _ = photograph.shape
    random = np.random.default_rng(2)
    marks = Image.new("L", (4 * width, 4 * height))
    draw = ImageDraw.Draw(marks)
    for _ in range(5):
        heading = random.uniform(0, 2 * np.pi) + random.normal(0, 0.35, random.integers(20, 45))
        path = np.cumsum(28 * np.stack([np.cos(heading), np.sin(heading)], axis=1), axis=0)
        path += random.uniform(0.1, 0.9, 2) * marks.size - path.mean(axis=0)
        draw.line(path.ravel().tolist(), fill=235, width=int(random.integers(5, 10)), joint="curve")
    for x, y, radius in random.uniform((0, 0, 3), (*marks.size, 8), (50, 3)):
        draw.ellipse((x - radius, y - radius, x + radius, y + radius), fill=220)
    faded = gaussian_filter(photograph, (0.6, 0.6, 0)) * (0.62, 0.6, 0.5) + (80, 48, 42)
    scan = picture(faded + random.normal(0, 2, (height, width, 1)))
    scan.paste((248, 242, 230), mask=marks.reduce(4))
    return scan


def main() -> None:
    astronaut, coffee, cat = data.astronaut(), data.coffee(), data.chelsea()
    with_noise(coffee[8:392, 44:556].astype(float), 25).save(HERE / "noisy.jpg", quality=95, subsampling=0)

    shaken = convolve(astronaut.astype(float), shake()[..., None])
    with_noise(shaken[10:370, 16:496], 1.5).save(HERE / "shaken.png", optimize=True)

    scratched = Image.fromarray(cat[:, 20:420])
    mask = scratches(*scratched.size)
    scratched.paste((245, 240, 228), mask=mask)
    scratched.save(HERE / "scratched.png", optimize=True)
    mask.save(HERE / "scratches.png", optimize=True)

    Image.fromarray(astronaut[:384]).resize((256, 192), Image.Resampling.BICUBIC).save(HERE / "small.png")
    Image.fromarray(cat[:, 20:420]).save(HERE / "squashed.jpg", quality=12)
    Image.fromarray(coffee[:, 34:566]).resize((200, 150), Image.Resampling.LANCZOS).save(
        HERE / "thumbnail.jpg", quality=70
    )

    dark_room(coffee[20:380, 60:540].astype(float)).save(HERE / "dark.jpg", quality=92)
    old_print(astronaut[:360, 16:496].astype(float)).save(HERE / "print.jpg", quality=92)

    stamped, strokes = date_stamp(Image.fromarray(coffee[40:, 120:]))
    stamped.save(HERE / "stamped.jpg", quality=92)
    strokes.save(HERE / "stamp.png", optimize=True)


if __name__ == "__main__":
    main()
