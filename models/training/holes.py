"""Random inpainting masks: True where a pixel is missing."""

import numpy as np
from numpy.typing import NDArray
from pictures import Rng, random_text
from PIL import Image, ImageDraw, ImageFont


def random_holes(rng: Rng, size: int) -> NDArray[np.bool_]:
    kind = rng.random()
    if kind < 0.5:
        return rng.random((size, size)) < rng.uniform(0.15, 0.82)
    mask = Image.new("1", (size, size))
    pen, share = ImageDraw.Draw(mask), rng.uniform(0.08, 0.3)
    width = int(rng.choice([1, 2, 2, 3, 3, 3, 4, 4, 5, 7]))
    font = ImageFont.load_default(int(rng.integers(12, 36))) if 0.83 <= kind < 0.91 else None
    while np.mean(np.asarray(mask)) < share:
        x, y = (rng.random(2) * size).tolist()
        if kind < 0.83:
            pen.line([x, y, *rng.normal((x, y), 18).tolist()], 1, width)
        elif font:
            pen.text((x - size / 2, y - 10), random_text(rng, 8), 1, font)
        else:
            w, h = rng.uniform(3, 20, 2).tolist()
            (pen.ellipse if rng.random() < 0.7 else pen.rectangle)((x - w, y - h, x + w, y + h), 1)
    return np.asarray(mask).astype(bool)
