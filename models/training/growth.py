"""Starts a model from another: reshaped, and fitted to a new task or to calls that turn."""

import torch
from features import CONDITION, PROFILE
from problems import Pointwise
from torch import Tensor
from unrolled import Unrolled

# The mean noise profile of compressed pictures.
JPEG_PROFILE = (0.5, 0.04, 1.19, 0.3, 1.82, 0.81)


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
    """`model` may be wider and have more steps. A new step repeats the last, and a new task keeps its schedule."""
    inherited = parent.net.state_dict()
    for name, weights in model.net.state_dict().items():
        inherit(name, weights, inherited[name])
    known = CONDITION.index("step0") + max(parent.schedule(task).steps for task in parent.schedules)
    model.net.embed.weight[:, known:] = model.net.embed.weight[:, known - 1, None].clone()
    for task in set(model.schedules) & set(parent.schedules):
        new, old = model.schedule(task), parent.schedule(task)
        steps = torch.arange(new.steps).clamp(max=old.steps - 1)
        new.start.copy_(old.start)
        for name in ("laws", "log_tau", "anchor"):
            new.get_parameter(name).copy_(old.get_parameter(name)[steps])


@torch.no_grad()
def start_deblocking(model: Unrolled) -> None:
    """Make a denoiser's schedule the deblocking one, which measures no noise profile and shows activity for holes."""
    model.schedules["deblock"] = model.schedules["denoise"]
    for name, typical in zip(PROFILE, JPEG_PROFILE, strict=True):
        model.net.embed.get_parameter("bias").add_(model.net.embed.weight[:, CONDITION.index(name)], alpha=typical)
    model.net.head.weight[:, 24:] = 0


@torch.no_grad()
def make_turning(model: Unrolled, problems: dict[str, Pointwise]) -> None:
    """Refit the recall so that, from a turned memory, it gives what it would have had from a turned picture."""
    calls: list[tuple[Tensor, Tensor, Tensor]] = []
    with model.net.register_forward_hook(lambda _, given, out: calls.append((given[1], given[2], out[1]))):
        model(problems)
    filters, recall = model.net.filters(calls[0][0].shape[-1]), model.net.recall.weight[:, :, 0, 0]
    have, want, twin = [], [], None
    for samples, condition, memory in calls[:-1]:
        _, twin = model.net(filters, samples.rot90(1, (2, 3)), condition, twin)
        have.append(memory.rot90(1, (1, 2)).flatten(0, 2))
        want.append(twin.flatten(0, 2) @ recall.T)
    a, b = torch.cat(have).double(), torch.cat(want).double()
    gram = a.T @ a
    recall.copy_(torch.linalg.solve(gram + 1e-3 * gram.diag().mean() * torch.eye(len(gram)), a.T @ b).T)
    model.turning = True
