"""Chooses the parts of clean pictures that the marks detector trains on, with many faces and many of its mistakes."""

import csv
from pathlib import Path
from typing import NamedTuple

import numpy as np
from dataset import Collection, Dataset
from marks_drawing import log_uniform
from pictures import Rng
from PIL import Image
from torch import Tensor

# The middle of a face in each portrait, as shares of its width and height. The positions are model-labelled.
FACES = Path(__file__).with_name("marks_faces.csv")


class View(NamedTuple):
    picture: int
    x: float
    y: float
    zoom: float


class Views:
    def __init__(self, dataset: Dataset, set_aside: bool) -> None:
        collections: tuple[Collection, ...] = ("photographs", "scenes")
        paths = [path for collection in collections for path in dataset.paths(collection, set_aside)]
        self.pictures = [Image.open(path).convert("RGB") for path in paths]
        areas = np.cumsum([picture.width * picture.height for picture in self.pictures])
        self.shares = areas / areas[-1]
        numbers = {path.name: number for number, path in enumerate(paths)}
        rows = [row for row in csv.DictReader(FACES.read_text().splitlines()) if row["name"] in numbers]
        self.faces = [(numbers[row["name"]], float(row["x"]), float(row["y"])) for row in rows]

    def draw(self, rng: Rng, side: int, mistakes: Tensor) -> View:
        """Each row of `mistakes` is a view in which the net took the picture for a mark."""
        choice = rng.random()
        if choice < 0.25 and len(mistakes) > 100:
            picture, x, y, zoom = mistakes[int(rng.integers(len(mistakes)))].tolist()
            dx, dy = rng.normal(0, side / zoom / 8, 2).tolist()
            return View(int(picture), x + dx, y + dy, zoom)
        if choice > 0.86 and self.faces:
            number, x, y = self.faces[rng.integers(len(self.faces))]
            zoom, (width, height) = log_uniform(rng, 0.15, 2), self.pictures[number].size
            dx, dy = rng.normal(0, 15 + side / zoom / 10, 2).tolist()
            return View(number, x * width + dx, y * height + dy, zoom)
        number = int(np.searchsorted(self.shares, rng.random()))
        x, y = (rng.uniform(0.1, 0.9, 2) * self.pictures[number].size).tolist()
        return View(number, x, y, 1 if rng.random() < 0.55 else log_uniform(rng, 0.42, 2.3))

    def pixels(self, view: View, side: int) -> Image.Image:
        picture = self.pictures[view.picture]
        span = min(round(side / view.zoom), *picture.size)
        left = min(max(round(view.x - span / 2), 0), picture.width - span)
        top = min(max(round(view.y - span / 2), 0), picture.height - span)
        return picture.crop((left, top, left + span, top + span)).resize((side, side), Image.Resampling.BICUBIC)
