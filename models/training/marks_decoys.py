"""Sheets of things that look like marks and belong to the picture, of which photographs alone hold too few."""

import numpy as np
from marks_drawing import SIDE, ZOOM, Sheet, anywhere, log_uniform, path
from pictures import Rng, random_text
from PIL import ImageFont


def lettering(rng: Rng, sheet: Sheet) -> None:
    for _ in range(16):
        font = ImageFont.load_default(round(log_uniform(rng, 7, 44) * ZOOM))
        text, (x, y) = random_text(rng, int(rng.integers(2, 18))), (anywhere(rng) * ZOOM).tolist()
        sheet.pen.text((x, y), text, 255, font, "mm", stroke_width=int(rng.choice([0, 0, 2])))


def wires(rng: Rng, sheet: Sheet) -> None:
    """Unbroken, even, and mostly side by side."""
    for _ in range(3):
        heading, sag, width = rng.uniform(0, 7), rng.normal(0, 0.4), log_uniform(rng, 0.6, 2.5)
        points = path(np.zeros(2), heading + np.linspace(-sag, sag, 160), 8)
        points += anywhere(rng) - points[80]
        gap = rng.normal(0, 12, 2)
        for index in range(rng.integers(1, 5)):
            sheet.stroke(points + index * gap, width, 1)


def buttons(rng: Rng, sheet: Sheet) -> None:
    """Like discs at even steps: buttons, rivets, and strings of beads."""
    for _ in range(10):
        radius, count = log_uniform(rng, 1.2, 6), int(rng.integers(4, 14))
        headings = rng.uniform(0, 7) + np.linspace(0, rng.normal(0, 0.8), count)
        for x, y in path(anywhere(rng), headings, min(radius * log_uniform(rng, 2, 9), SIDE / 16)).tolist():
            sheet.pen.circle((x * ZOOM, y * ZOOM), radius * ZOOM, 255)


def borders(rng: Rng, sheet: Sheet) -> None:
    """The margins of prints, and the bars between frames of film."""
    for _ in range(2):
        left, top = (anywhere(rng) * ZOOM * 0.5).tolist()
        right, bottom = ((anywhere(rng) + SIDE) * ZOOM * 0.5).tolist()
        sheet.pen.rectangle((left, top, right, bottom), None, 255, round(log_uniform(rng, 3, 30) * ZOOM))
