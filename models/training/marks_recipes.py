"""The marks detector, from a seed, and then with more of the soft cracks that real prints have."""

from collections.abc import Callable
from functools import partial
from pathlib import Path

import numpy as np
import onnx
import torch
from dataset import Dataset
from marks_cases import Cases
from marks_loss import Batch, MiningNet, loss
from marks_views import Views
from muon import Muon, trapezoid
from recipe import Exported, Recipe, Seed

UPDATES, LATER_UPDATES = 18_000, 12_000
CREASED = 0.4


def cases(dataset: Dataset, creased: float = 0) -> Callable[[int], Batch]:
    drawn, views = Cases(np.random.default_rng(int(creased > 0)), 32, creased), Views(dataset, set_aside=False)
    return lambda update: Batch(np.random.default_rng([2 if creased else 1, update]), drawn, views)


def validation(dataset: Dataset, creased: float = 0) -> Callable[[MiningNet], str]:
    rng = np.random.default_rng(2)
    batch = Batch(rng, Cases(rng, 4, creased), Views(dataset, set_aside=True))
    _, (pixels, as_mark, as_picture) = batch.drawn(144, 120, torch.zeros(0))

    def score(net: MiningNet) -> str:
        odds = torch.cat([net(part) for part in pixels.split(8)])
        entropy = (
            as_picture * torch.nn.functional.softplus(odds) + as_mark * torch.nn.functional.softplus(-odds)
        ).mean()
        found, false = as_mark[odds > 0].sum() / as_mark.sum(), (odds[as_picture > 0.5] > 0).float().mean()
        return f"loss {entropy:.4f}  marks found {found:.1%}  other pixels taken {false:.3%}"

    return score


def export(net: MiningNet, folder: Path) -> None:
    onnx.save(net.graph(), folder / "marks.onnx")


RECIPES = {
    "marks": Recipe(
        net=MiningNet,
        parent=Seed(),
        cases=cases,
        loss=loss,
        optimiser=lambda net: Muon(net, trapezoid(0.005, UPDATES), clip=0.5),
        updates=UPDATES,
        validation=validation,
        export=export,
    ),
    "marks_creased": Recipe(
        net=MiningNet,
        parent=Exported(("marks.onnx",), lambda net, folder, _: net.load_graph(onnx.load(folder / "marks.onnx"))),
        cases=partial(cases, creased=CREASED),
        loss=loss,
        optimiser=lambda net: Muon(net, trapezoid(0.003, LATER_UPDATES), clip=0.5),
        updates=LATER_UPDATES,
        validation=partial(validation, creased=CREASED),
        export=export,
    ),
}
