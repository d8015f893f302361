"""Crops of the training pictures, and of synthetic drawings."""

import io
import string

import numpy as np
from numpy.typing import NDArray
from PIL import Image, ImageDraw, ImageFont
from scipy import ndimage
from stripes import striped

Floats = NDArray[np.float32]
Bytes = NDArray[np.uint8]
Rng = np.random.Generator

LUMA = np.array([0.299, 0.587, 0.114], np.float32)


def random_text(rng: Rng, length: int) -> str:
    return "".join(rng.choice(list(string.ascii_letters + string.digits + " " * 10), length))


def drawing(rng: Rng, size: int = 384) -> Bytes:
    """Flat shapes, lines and text, as in screenshots and diagrams."""

    def ink() -> tuple[int, ...]:
        return (int(rng.choice([0, 255])),) * 3 if rng.random() < 0.45 else tuple(rng.integers(0, 256, 3).tolist())

    zoom = int(rng.choice([1, 2]))
    image = Image.new("RGB", (size * zoom,) * 2, ink())
    pen = ImageDraw.Draw(image)
    for _ in range(25):
        x, y, w, h = (rng.random(4) * [size, size, size / 2, size / 2] * zoom).tolist()
        shape = pen.rectangle if rng.random() < 0.6 else pen.ellipse
        shape((x - w / 2, y - h / 2, x + w / 2, y + h / 2), fill=ink(), outline=ink(), width=int(rng.integers(0, 3)))
    for _ in range(10):
        pen.line((rng.random(4) * size * zoom).tolist(), ink(), int(rng.integers(1, 4)))
    for _ in range(30):
        x, y = (rng.random(2) * size * zoom).tolist()
        pen.text((x - 40, y), random_text(rng, 24), ink(), ImageFont.load_default(int(rng.integers(9, 28)) * zoom))
    return np.asarray(image.reduce(zoom))


def through_jpeg(rng: Rng, window: Bytes) -> Bytes:
    """With halved chroma, and with the blocks' grid anywhere, so that a net cannot count on its place."""
    top, left = rng.integers(16, size=2)
    file, padded = io.BytesIO(), np.pad(window, ((top, 0), (left, 0), (0, 0)), "reflect")
    Image.fromarray(padded).save(file, "JPEG", quality=int(rng.integers(72, 97)), subsampling="4:2:0")
    return np.asarray(Image.open(file))[top:, left:]


class Pictures:
    """Draws augmented crops, channels first, in 0..1."""

    def __init__(self, photographs: list[Bytes], drawings: int = 0, stripes: float = 0, compressed: float = 0) -> None:
        rng = np.random.default_rng(0)
        self.photographs, self.stripes, self.compressed = photographs, stripes, compressed
        self.drawings = [drawing(rng) for _ in range(drawings)]
        self.pages: list[Bytes] = []
        self.page_share = 0.0

    def add_pages(self, pages: list[Bytes], share: float) -> None:
        """This share of the crops will be of these screenshots, as they are: upright, and with sharp chroma."""
        self.pages, self.page_share = pages, share

    def window(self, rng: Rng, size: int) -> Bytes:
        pool = self.drawings if self.drawings and rng.random() < 0.04 else self.photographs
        picture = pool[rng.integers(len(pool))]
        size = min(size, *picture.shape[:2])
        y, x = (rng.integers(side - size + 1) for side in picture.shape[:2])
        return picture[y : y + size, x : x + size]

    def crop(self, rng: Rng, size: int, grey: bool, zoom: float = 1) -> Floats:
        if self.page_share and rng.random() < self.page_share:
            page = self.pages[rng.integers(len(self.pages))]
            y, x = (rng.integers(side - size + 1) for side in page.shape[:2])
            text = page[y : y + size, x : x + size].transpose(2, 0, 1).astype(np.float32, order="C") / np.float32(255)
            return np.tensordot(LUMA, text, 1)[None] if grey else text
        # Flat crops teach little, so most draws keep the busier of two.
        windows = [self.window(rng, round(size / zoom)) for _ in range(2 if rng.random() < 0.7 else 1)]
        window = max(windows, key=lambda w: np.abs(np.diff(w[::2, ::2, 1].astype(np.int16))).mean())
        if window.shape[0] != size:
            window = np.asarray(Image.fromarray(window).resize((size, size), Image.Resampling.LANCZOS))
        was_jpeg = bool(self.compressed) and rng.random() < self.compressed
        if was_jpeg:
            window = through_jpeg(rng, window)
        window = np.rot90(window[:, :: rng.choice([-1, 1])], int(rng.integers(4)))
        pixels = window.transpose(2, 0, 1).astype(np.float32, order="C") / np.float32(255)
        if self.stripes and rng.random() < self.stripes:
            pixels = striped(rng, pixels)
        if rng.random() < 0.05:
            pixels = pixels[rng.permutation(3)]
        luma: Floats = np.tensordot(LUMA, pixels, 1)[None]
        if grey:
            return luma
        if was_jpeg or rng.random() < 0.35:
            return pixels
        # Most photographs have been through a Bayer filter or JPEG's subsampling, and so have softer chroma than these.
        return np.asarray(
            np.clip(luma + ndimage.gaussian_filter(pixels - luma, rng.uniform(0.6, 1.6), axes=(1, 2)), 0, 1)
        )
