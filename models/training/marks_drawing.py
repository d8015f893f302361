"""Sheets of drawn marks. A sheet is the opacity, 0 to 255, of many marks of one kind."""

from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray
from pictures import Rng
from PIL import Image, ImageDraw

SIDE = 448
# Marks are drawn this many times too large, and reduced.
ZOOM = 4
Values = NDArray[np.float64]


def log_uniform(rng: Rng, low: float, high: float) -> float:
    return float(np.exp(rng.uniform(np.log(low), np.log(high))))


def wave(rng: Rng, count: int, period: float) -> Values:
    """Noise of about unit variance that changes over `period` samples."""
    knots = rng.standard_normal(int(count / period) + 2)
    return np.asarray(np.interp(np.arange(count) / period, np.arange(len(knots)), knots))


def path(start: Values, headings: Values, step: float = 1) -> Values:
    return np.asarray(start + step * np.cumsum(np.stack([np.cos(headings), np.sin(headings)], 1), 0))


class Sheet:
    def __init__(self) -> None:
        self.image = Image.new("L", (SIDE * ZOOM,) * 2)
        self.pen = ImageDraw.Draw(self.image)

    def stroke(self, points: Values, widths: Values | float, opacities: Values | float) -> None:
        """A band along the points. A stretch whose opacity is not positive is a gap."""
        along = np.gradient(points, axis=0)
        across = along[:, ::-1] * [1, -1] / (np.hypot(*along.T)[:, None] + 1e-9)
        # Pillow fills a polygon's outline too, which adds one fine pixel to its width.
        half = across * np.maximum(np.reshape(widths, (-1, 1)) * ZOOM - 1, 0) / 2
        left, right = points * ZOOM + half, points * ZOOM - half
        quads = np.hstack([left[:-1], left[1:], right[1:], right[:-1]]).tolist()
        levels = np.broadcast_to(255 * np.clip(opacities, 0, 1), len(points)).astype(int).tolist()
        for quad, level in zip(quads, levels, strict=False):
            if level:
                self.pen.polygon(quad, level)

    def blob(self, rng: Rng, centre: Values, radius: float, opacity: float, roughness: float) -> None:
        angles = np.linspace(0, 2 * np.pi, 20, endpoint=False)
        radii = radius * np.exp(roughness * (wave(rng, 20, 4) + 0.5 * wave(rng, 20, 1)))
        outline = radii * (np.cos(angles) * log_uniform(rng, 1, 1.8) + 1j * np.sin(angles))
        outline *= np.exp(1j * rng.uniform(0, np.pi))
        points = ZOOM * (centre + np.stack([outline.real, outline.imag], 1))
        self.pen.polygon(points.ravel().tolist(), int(255 * min(opacity, 1)))


def anywhere(rng: Rng) -> Values:
    return rng.uniform(0, SIDE, 2)


def dust(rng: Rng, sheet: Sheet) -> None:
    """Specks, singly and in sprays."""
    size = log_uniform(rng, 0.6, 1.6)
    centres = [anywhere(rng) for _ in range(int(log_uniform(rng, 40, 250)))]
    for _ in range(rng.integers(5)):
        centres += list(anywhere(rng) + rng.normal(0, rng.uniform(6, 35), (rng.integers(5, 40), 2)))
    for centre in centres:
        radius = min(size * rng.lognormal(-0.1, 0.5), 5)
        sheet.blob(rng, centre, radius, rng.uniform(0.5, 1.4), rng.uniform(0.05, 0.35))


def fibre(rng: Rng, sheet: Sheet, start: Values, length: int, width: float, curl: float) -> None:
    bends = curl * (rng.normal(0, 0.6) + wave(rng, length, rng.uniform(0.1, 0.5) * length + 1))
    taper = np.sin(np.linspace(0.25, np.pi - 0.25, length)) ** rng.uniform(0, 0.7)
    widths = width * taper * np.exp(rng.uniform(0, 0.35) * wave(rng, length, 5))
    opacities = rng.uniform(0.65, 1.3) + rng.uniform(0, 0.25) * wave(rng, length, 7)
    sheet.stroke(path(start, rng.uniform(0, 7) + np.cumsum(bends)), widths, opacities)


def lint(rng: Rng, sheet: Sheet) -> None:
    """Short curled fibres, some in tangles, and crumbs of dirt."""
    for _ in range(rng.integers(25, 60)):
        start, width = anywhere(rng), log_uniform(rng, 0.7, 3)
        for _ in range(rng.choice([1, 1, 1, 2, 3])):
            fibre(rng, sheet, start, int(log_uniform(rng, 6, 60)), width, log_uniform(rng, 0.04, 0.3))
    for _ in range(rng.integers(8, 30)):
        centre, radius = anywhere(rng), log_uniform(rng, 1.3, 6)
        for _ in range(rng.integers(1, 5)):
            part = centre + rng.normal(0, 0.7 * radius, 2)
            sheet.blob(rng, part, radius * rng.uniform(0.4, 1), rng.uniform(0.6, 1.5), rng.uniform(0.1, 0.4))


def hairs(rng: Rng, sheet: Sheet) -> None:
    for _ in range(rng.integers(12, 26)):
        length, width = int(log_uniform(rng, 35, 240)), log_uniform(rng, 0.6, 2.6)
        fibre(rng, sheet, anywhere(rng), length, width, log_uniform(rng, 0.012, 0.08))


def scratches(rng: Rng, sheet: Sheet) -> None:
    """Nearly straight and broken. On film they run along the strip; on a print, any way."""
    on_film = rng.random() < 0.6
    for _ in range(rng.integers(20, 60)):
        heading = rng.normal(0, 0.02) if on_film else rng.uniform(0, 7)
        count, start = int(log_uniform(rng, 4, 220)), anywhere(rng)
        headings = heading + np.linspace(0, rng.normal(0, 0.02 if on_film else 0.3), count)
        for _ in range(rng.integers(2, 6) if count < 15 and rng.random() < 0.4 else 1):
            opacities = rng.uniform(0.4, 1.1) + rng.uniform(0.1, 0.4) * wave(rng, count, log_uniform(rng, 1.5, 25))
            sheet.stroke(path(start + rng.normal(0, 4, 2), headings, 2), log_uniform(rng, 0.6, 1.8), opacities)


def abrasion(rng: Rng, sheet: Sheet) -> None:
    """What a reduced scan keeps of a film's wear: dashes along the strip and pinpoints, all finer than a pixel."""
    heading = rng.normal(0, 0.015)
    for _ in range(int(log_uniform(rng, 40, 260))):
        count, start = int(log_uniform(rng, 3, 40)), anywhere(rng)
        for _ in range(rng.choice([1, 1, 1, 2, 4])):
            taper = np.sin(np.linspace(0.3, np.pi - 0.3, count)) ** rng.uniform(0, 1)
            opacities = taper * (rng.uniform(0.5, 1.2) + rng.uniform(0.1, 0.4) * wave(rng, count, 2))
            points = path(start + rng.normal(0, [5, 2.5]), np.full(count, heading + rng.normal(0, 0.02)))
            sheet.stroke(points, log_uniform(rng, 0.35, 1.2), opacities)
    for _ in range(int(log_uniform(rng, 60, 500))):
        sheet.blob(rng, anywhere(rng), log_uniform(rng, 0.3, 1), rng.uniform(0.5, 1.4), 0.2)


def crack(rng: Rng, sheet: Sheet, start: Values, heading: float, width: float, length: int) -> None:
    """A fold keeps its course while the emulsion breaks from side to side of it, flakes and forks."""
    count, ragged = length // 2 + 3, rng.uniform(0.08, 0.5)
    course = heading + np.cumsum(rng.normal(0, rng.uniform(0, 0.06), count))
    jitter = wave(rng, count, rng.uniform(1, 3) + width / 3) + 0.4 * wave(rng, count, 12)
    points = path(start, course + ragged * jitter, 2)
    swell = rng.uniform(0.1, 0.35) * wave(rng, count, 1.5 + width / 4) + rng.uniform(0, 0.4) * wave(rng, count, 18)
    widths = width * np.exp(swell) * np.linspace(1, rng.uniform(0.3, 1), count)
    opacities = rng.uniform(0.7, 1.2) + rng.uniform(0.03, 0.25) * wave(rng, count, log_uniform(rng, 1, 12))
    if rng.random() < 0.3:
        sheet.stroke(points, 1.6 * widths + rng.uniform(0, 3), 0.25 * opacities + 0.08 * wave(rng, count, 2))
    sheet.stroke(points, widths, opacities)
    for at in rng.integers(count, size=rng.integers(count // 8 + 1) * (rng.random() < 0.5)):
        flake = points[at] + rng.normal(0, 0.5 * widths[at], 2)
        sheet.blob(rng, flake, widths[at] * rng.uniform(0.2, 0.6), rng.uniform(0.6, 1.2), 0.3)
    for at in rng.integers(count, size=rng.poisson(length / 200)):
        fork = course[at] + rng.choice([-1, 1]) * rng.uniform(0.2, 1.5)
        crack(
            rng, sheet, points[at], fork, max(0.7, width * rng.uniform(0.3, 0.8)), int(length * rng.uniform(0.1, 0.5))
        )


def cracks(rng: Rng, sheet: Sheet, widths: tuple[float, float] = (0.9, 4.5), count: int = 8) -> None:
    for _ in range(count):
        start = anywhere(rng)
        dx, dy = anywhere(rng) - start
        # Prints are often folded square to their edges.
        heading = np.arctan2(dy, dx) if rng.random() < 0.75 else np.pi / 2 * rng.integers(4) + rng.normal(0, 0.03)
        crack(rng, sheet, start, float(heading), log_uniform(rng, *widths), int(rng.uniform(80, 450)))


def tears(rng: Rng, sheet: Sheet) -> None:
    """Wide cracks, and patches where the emulsion has come away."""
    cracks(rng, sheet, (3.5, 10), 5)
    for _ in range(rng.integers(6)):
        centre, radius = anywhere(rng), rng.uniform(3, 9)
        crack(rng, sheet, centre, rng.uniform(0, 7), radius / 3, int(rng.uniform(20, 90)))
        for _ in range(4):
            sheet.blob(rng, centre + rng.normal(0, radius / 2, 2), 0.7 * radius, rng.uniform(0.85, 1.4), 0.3)


def drawn(rng: Rng, kind: Callable[[Rng, Sheet], None]) -> Image.Image:
    sheet = Sheet()
    kind(rng, sheet)
    return sheet.image.reduce(ZOOM)
