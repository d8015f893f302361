"""Makes a clean picture into an old print or a frame of film, marks it, and scans it."""

import io
from collections.abc import Callable
from typing import NamedTuple

import marks_decoys
import marks_drawing
import numpy as np
from marks_drawing import SIDE, Sheet, drawn, log_uniform
from pictures import LUMA, Bytes, Floats, Rng
from PIL import Image, ImageFilter
from scipy import ndimage


class Kind(NamedTuple):
    draw: Callable[[Rng, Sheet], None]
    # How often it is chosen, how often it is darker than the picture, and what one of its pixels counts in the loss.
    share: float
    dark: float
    weight: float


KINDS = (
    Kind(marks_drawing.dust, 0.2, 0.3, 1.4),
    Kind(marks_drawing.lint, 0.15, 0.35, 1),
    Kind(marks_drawing.hairs, 0.1, 0.35, 1),
    Kind(marks_drawing.scratches, 0.11, 0.08, 1),
    Kind(marks_drawing.abrasion, 0.14, 0.08, 1.6),
    Kind(marks_drawing.cracks, 0.22, 0.1, 1),
    Kind(marks_drawing.tears, 0.08, 0.06, 0.6),
)
# The shares of the kinds on a creased print, and what a pixel of its marks counts in the loss.
CREASED_SHARES, CREASED_WEIGHT = (0.08, 0, 0, 0.07, 0, 0.7, 0.15), 1.5
DECOYS = (marks_decoys.lettering, marks_decoys.wires, marks_decoys.buttons, marks_decoys.borders)
SEPIA = np.array([1, 0.1, -1.2])


class Case(NamedTuple):
    seen: Bytes
    # The luma, 0 to 255, of the picture without marks or grain.
    clean: Floats
    # The opacity of the marks, and the levels by which they change the luma.
    opacity: Floats
    change: Floats
    # The grain's standard deviation in levels, and the weight of each marked pixel.
    grain: float
    weight: Floats


def column(values: object) -> Floats:
    return np.asarray(values, np.float32).reshape(-1, 1, 1)


def softened(image: Image.Image, sigma: float) -> Image.Image:
    return image.filter(ImageFilter.GaussianBlur(sigma)) if sigma else image


def cut(rng: Rng, sheets: list[Image.Image], side: int, zoom: float = 1) -> Image.Image:
    span = min(round(side / zoom), SIDE)
    left, top = rng.integers(SIDE - span + 1, size=2).tolist()
    part = sheets[rng.integers(len(sheets))].crop((left, top, left + span, top + span))
    turn = int(rng.integers(8))
    part = part.transpose(Image.Transpose(turn)) if turn < 7 else part
    return part.resize((side, side), Image.Resampling.BILINEAR)


def printed(rng: Rng, image: Image.Image) -> tuple[Floats, Floats]:
    """Half become monochrome, and most lose contrast. Gives the planes, and the colour of the paper."""
    planes = np.asarray(image).transpose(2, 0, 1).astype(np.float32, order="C")
    saturation = 0 if rng.random() < 0.5 else min(1, rng.uniform(0.3, 1.6))
    if saturation < 1:
        planes = saturation * planes + (1 - saturation) * np.tensordot(LUMA, planes, 1)
    planes += np.float32(rng.normal(0, 0.3) / 255) * planes * (255 - planes)
    if rng.random() < 0.3:
        return planes, column([255] * 3)
    tint = SEPIA * rng.uniform(-3, 16) + rng.normal(0, 3, 3)
    black, white = column(rng.uniform(0, 55) + tint).clip(0), column(rng.uniform(185, 255) + tint).clip(0, 255)
    return black + planes * ((white - black) / 255), white


def scanned(rng: Rng, planes: Floats) -> Bytes:
    image = Image.merge("RGB", [Image.fromarray(plane) for plane in (planes + 0.5).clip(0, 255).astype(np.uint8)])
    if rng.random() < 0.12:
        image = image.filter(ImageFilter.UnsharpMask(rng.uniform(0.6, 1.6), int(rng.integers(40, 130)), 0))
    if rng.random() < 0.2:
        return np.asarray(image)
    file = io.BytesIO()
    image.save(file, "JPEG", quality=int(98 - 48 * rng.random() ** 2), subsampling=int(rng.choice([0, 2])))
    return np.asarray(Image.open(file))


class Cases:
    """Everything that is slow to draw is drawn once, from `rng`. A share `creased` are soft scans of cracked prints."""

    def __init__(self, rng: Rng, sheets: int, creased: float = 0) -> None:
        self.creased = creased
        self.marks = [[drawn(rng, kind.draw) for _ in range(sheets)] for kind in KINDS]
        self.decoys = [drawn(rng, kind) for kind in DECOYS for _ in range(sheets // 4 + 1)]
        self.grains: list[Floats] = []
        for size in (0, 0, 0.4, 0.55, 0.7, 1):
            for colour in (0, 0.4, 2):
                noise = rng.standard_normal((1, SIDE, SIDE)) + colour * rng.standard_normal((3, SIDE, SIDE))
                noise = ndimage.gaussian_filter(noise, size, axes=(1, 2))
                self.grains.append((noise / noise.std()).astype(np.float32))

    def mark(
        self, rng: Rng, planes: Floats, paper: Floats, zoom: float, blur: float, creased: bool
    ) -> tuple[Floats, float]:
        """Lays one kind of mark over the planes, and gives its opacity and weight."""
        index = rng.choice(len(KINDS), p=CREASED_SHARES if creased else [kind.share for kind in KINDS])
        layer = softened(cut(rng, self.marks[index], planes.shape[1], zoom), blur)
        opacity = np.asarray(layer, np.float32) / np.float32(255)
        if rng.random() < KINDS[index].dark:
            ink = column(rng.uniform(0, 50) + SEPIA * rng.uniform(0, 10))
        else:
            light = paper + rng.uniform(-12, 30) if rng.random() < 0.5 else 255 - rng.uniform(-10, 30)
            ink = (light + column(SEPIA * rng.uniform(-4, 10))).clip(0, 255)
            if KINDS[index].draw in (marks_drawing.cracks, marks_drawing.tears) and rng.random() < 0.25:
                # The raised edge of a fold casts a shadow.
                shadow = np.roll(opacity, rng.integers(-2, 3, 2).tolist(), (0, 1)) * np.float32(rng.uniform(0.15, 0.6))
                planes *= 1 - shadow
                planes += opacity * (ink - planes)
                return np.maximum(opacity, shadow), KINDS[index].weight
        planes += np.float32(min(1, rng.uniform(0.25, 1.7))) * opacity * (ink - planes)
        return opacity, KINDS[index].weight

    def case(self, rng: Rng, image: Image.Image) -> Case:
        side = image.width
        if rng.random() < 0.1:
            level = int(rng.choice([rng.integers(50), rng.integers(200, 256)]))
            image.paste((level,) * 3, None, cut(rng, self.decoys, side))
        # The scanner softens the marks too. The camera's lens softened only the picture.
        scanner = 0 if rng.random() < 0.62 else log_uniform(rng, 0.35, 1.3)
        creased = self.creased > 0 and rng.random() < self.creased
        if creased:
            scanner = rng.uniform(0.45, 1.3)
        lens = 0 if rng.random() < 0.35 else rng.uniform(0.35, 1.1)
        planes, paper = printed(rng, softened(image, float(np.hypot(scanner, lens))))
        clean = np.tensordot(LUMA, planes, 1)
        opacity, weight = np.zeros_like(clean), np.zeros_like(clean)
        for _ in range(rng.choice([0, 1, 2, 3], p=[0.22, 0.38, 0.28, 0.12])):
            zoom = 1 if rng.random() < 0.5 else log_uniform(rng, 0.7, 1.3 + scanner)
            layer, counts = self.mark(rng, planes, paper, zoom, scanner, creased)
            weight[layer > opacity] = CREASED_WEIGHT if creased else counts
            np.maximum(opacity, layer, out=opacity)
        change = np.abs(np.tensordot(LUMA, planes, 1) - clean)
        grain = log_uniform(rng, 0.6, 4) if rng.random() < 0.7 else rng.uniform(3, 14)
        top, left = rng.integers(SIDE - side, size=2)
        planes += (
            np.float32(grain) * self.grains[rng.integers(len(self.grains))][:, top : top + side, left : left + side]
        )
        if rng.random() < 0.2:
            # A dark or yellowed copy, in which the marks are dark or yellowed too.
            gains = column(rng.uniform(0.55, 1) * np.exp(rng.uniform(0, 0.25) * (SEPIA - 1)))
            planes *= gains
            clean, change, grain = clean * gains[1], change * gains[1], grain * float(gains.mean())
        return Case(scanned(rng, planes), clean, opacity, change, grain, weight)
