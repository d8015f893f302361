"""The recipe of the net that decides which repairs a picture gets."""

import json
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import NamedTuple

import numpy as np
import torch
from dataset import Dataset
from diagnosis_cases import Group, Labels, group, sources_of
from diagnosis_features import cell_features, reordering
from diagnosis_net import GROUPS, Diagnoser
from muon import Muon, trapezoid
from pictures import Floats
from recipe import Recipe, Seed
from torch import Tensor
from torch.nn import functional as F

UPDATES, BATCH, RATE = 4000, 64, 0.02
# The simulated uploads that it trains on, and those that it is scored on.
POOL, SET_ASIDE = 16000, 1000
KEPT_CELLS = 72
# The first readings are log odds.
VERDICTS = 5
WEIGHTS = torch.tensor([1.5, 0.5, 1, 1, 0.5, 1, 1.5, 1.5, 1.5])


class Batch(NamedTuple):
    features: Tensor
    step: Tensor
    labels: Tensor


Case = tuple[Floats, float, Labels]


def case_of(one: Group) -> Case:
    return cell_features(one.crops), one.step, one.labels


def numbered_cases(dataset: Dataset, set_aside: bool) -> Callable[[int], Case]:
    sources = sources_of(dataset, set_aside)
    return cache(lambda number: case_of(group(np.random.default_rng([7 + set_aside, number]), sources)))


def batch_of(cases: list[Case]) -> Batch:
    features, steps, labels = zip(*cases, strict=True)
    return Batch(torch.from_numpy(np.stack(features)), torch.tensor(steps).float(), torch.tensor(labels).float())


def cases(dataset: Dataset) -> Callable[[int], Batch]:
    numbered = numbered_cases(dataset, set_aside=False)

    def batch(update: int) -> Batch:
        """Some of the cells, mirrored and transposed at random, with the signs of the elongations to match."""
        rng = np.random.default_rng([7, 2, update])
        features, step, labels = batch_of([numbered(number) for number in rng.integers(POOL, size=BATCH).tolist()])
        across, down, transposed = rng.choice([-1, 1], 3).tolist()
        labels[:, -2:] *= torch.tensor([transposed, across * down])
        features = features[:, rng.permutation(features.shape[1])[:KEPT_CELLS]]
        return Batch(features[..., reordering(across, down, transposed < 0)], step, labels)

    return batch


def loss(net: Diagnoser, batch: Batch) -> Tensor:
    (odds, sizes), (verdicts, true) = (x.tensor_split([VERDICTS], 1) for x in (net(*batch[:2]), batch.labels))
    errors = [
        F.binary_cross_entropy_with_logits(odds, verdicts, reduction="none"),
        F.smooth_l1_loss(sizes, true, beta=0.15, reduction="none"),
    ]
    return torch.cat(errors, 1).mean(0) @ WEIGHTS


def validation(dataset: Dataset) -> Callable[[Diagnoser], str]:
    """Of the plain cases of each verdict, the shares that are missed and that are falsely found, at even odds."""
    features, step, labels = batch_of(list(map(numbered_cases(dataset, set_aside=True), range(SET_ASIDE))))

    def error_rates(net: Diagnoser) -> str:
        readings, figures = net(features, step), []
        for index, name in enumerate(Labels._fields[:VERDICTS]):
            found, true = (readings[:, index] > 0).float(), labels[:, index]
            figures.append(f"{name} {1 - found[true > 0.9].mean():.1%} missed, {found[true < 0.1].mean():.1%} false")
        return "; ".join(figures)

    return error_rates


def export(net: Diagnoser, folder: Path) -> None:
    def layer(weight: Tensor, bias: Tensor | None) -> list[list[float]]:
        """A row for each output: its weights, and then its bias."""
        assert bias is not None
        return [[round(x, 4) for x in row] for row in torch.cat([weight.flatten(1), bias[:, None]], 1).tolist()]

    cells = [layer(net.first_weight(), net.first.bias), *(layer(n.weight, n.bias) for n in (net.second, net.cells))]
    head = [layer(one.weight, one.bias) for one in (net.hidden, net.readings)]
    stored = {"version": 1, "groups": GROUPS, "readings": Labels._fields, "cells": cells, "head": head}
    (folder / "diagnosis.json").write_text(json.dumps(stored, separators=(",", ":")) + "\n")


RECIPES = {
    "diagnosis": Recipe(
        net=Diagnoser,
        parent=Seed(),
        cases=cases,
        loss=loss,
        optimiser=lambda net: Muon(net, trapezoid(RATE, UPDATES), clip=5),
        updates=UPDATES,
        validation=validation,
        export=export,
    )
}
