"""Starts a model from a smaller one, whose net it computes exactly until training moves it."""

import torch
from features import CONDITION
from torch import Tensor
from unrolled import Unrolled


def inherit(name: str, large: Tensor, small: Tensor) -> None:
    """Old outputs keep their weights and ignore new inputs; new outputs keep their random ones."""
    # A shuffle lays four copies of the channels side by side.
    if name.startswith("down"):
        large, small = large.unflatten(1, (4, -1)), small.unflatten(1, (4, -1))
    if name.startswith("up"):
        large, small = large.unflatten(0, (4, -1)).transpose(0, 1), small.unflatten(0, (4, -1)).transpose(0, 1)
    large[: len(small)] = 0
    large[tuple(slice(side) for side in small.shape)] = small


@torch.no_grad()
def grow(model: Unrolled, parent: Unrolled) -> None:
    """`model` may be wider, deeper and have more steps. A new block does nothing, and a new step repeats the last."""
    inherited = parent.net.state_dict()
    for name, weights in model.net.state_dict().items():
        if name in inherited:
            inherit(name, weights, inherited[name])
        elif "second" in name:
            weights.zero_()
    known = CONDITION.index("step0") + max(parent.schedule(task).steps for task in parent.schedules)
    model.net.embed.weight[:, known:] = model.net.embed.weight[:, known - 1, None].clone()
    for task in model.schedules:
        new, old = model.schedule(task), parent.schedule(task)
        steps = torch.arange(new.steps).clamp(max=old.steps - 1)
        new.start.copy_(old.start)
        for name in ("laws", "log_tau", "anchor"):
            new.get_parameter(name).copy_(old.get_parameter(name)[steps])
