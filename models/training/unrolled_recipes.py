"""The recipes of the nets that are trained through their schedules."""

from collections.abc import Callable
from functools import partial
from pathlib import Path

import numpy as np
import stored
from dataset import Dataset
from degradations import CASES, LARGE_PATCH, PATCH
from features import MOST_STEPS
from growth import grow, make_turning, start_deblocking
from losses import Batch, loss
from muon import Muon, trapezoid
from pages import page
from pictures import Pictures
from problems import problem
from recipe import Exported, Recipe
from unrolled import Unrolled, untrained
from unrolled_settings import SETTINGS, Settings
from validation import validate


def pictures_for(settings: Settings, dataset: Dataset) -> Pictures:
    pictures = Pictures(dataset.pictures("photographs"), 24, settings.stripes, settings.compressed)
    rng = np.random.default_rng(0)
    pictures.add_pages([page(rng) for _ in range(60 if settings.pages else 0)], settings.pages)
    return pictures


def cases(settings: Settings, dataset: Dataset) -> Callable[[int], Batch]:
    pictures, deblocks = pictures_for(settings, dataset), "deblock" in settings.calls

    def batch(update: int) -> Batch:
        rng, is_late = np.random.default_rng([update, 0]), update > settings.updates - settings.large
        side, share = LARGE_PATCH if deblocks or is_late else PATCH, (PATCH / LARGE_PATCH) ** 2 if is_late else 1
        problems = {
            task: problem(task, [CASES[settings.cases(task)](rng, pictures, side) for _ in range(round(n * share))])
            for task, n in settings.batch.items()
        }
        # A large picture is deblocked in two calls, so half the updates take only those.
        return Batch(problems, 2 if deblocks and update % 2 else MOST_STEPS)

    return batch


def inherit(settings: Settings, model: Unrolled, folder: Path, dataset: Dataset) -> None:
    parent = stored.load(settings.parent, folder)
    parent.mirrored = False
    if settings.turning and not parent.turning:
        rng, pictures = np.random.default_rng(0), pictures_for(settings, dataset)
        task = next(task for task in [*settings.calls, *parent.schedules] if task in parent.schedules)
        make_turning(parent, {task: problem(task, [CASES[task](rng, pictures, PATCH) for _ in range(24)])})
    if "deblock" in settings.calls and "deblock" not in parent.schedules:
        start_deblocking(parent)
    grow(model, parent)


def validation(settings: Settings, dataset: Dataset) -> Callable[[Unrolled], str]:
    def scores(model: Unrolled) -> str:
        found = validate(model, settings, dataset.pictures("photographs", set_aside=True))
        return "  ".join(f"{settings.named(task)} {score:.2f} dB" for task, score in found.items())

    return scores


def recipe(name: str, settings: Settings) -> Recipe[Unrolled, Batch]:
    files = (f"{settings.parent}.onnx", f"{stored.manifest_of(settings.parent)}.json")
    parent = Exported(files, partial(inherit, settings), settings.commit)

    def export(model: Unrolled, folder: Path) -> None:
        if settings.parent_share:
            with parent.opened() as older:
                weights = stored.load(settings.parent, older).state_dict()
            for key, value in model.state_dict().items():
                value.lerp_(weights[key], settings.parent_share)
        stored.save(model, name, folder)

    return Recipe(
        net=partial(untrained, settings),
        parent=parent,
        cases=partial(cases, settings),
        loss=partial(loss, settings.stops_early),
        optimiser=lambda model: Muon(model, trapezoid(settings.rate, settings.updates, 100, settings.cooling), clip=1),
        updates=settings.updates,
        validation=partial(validation, settings),
        export=export,
    )


RECIPES = {name: recipe(name, settings) for name, settings in SETTINGS.items()}
