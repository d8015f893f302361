"""Restarted GraRED-HP³ for a few steps, with every step's weights learned."""

import math

import torch
from features import LAW, MOST_STEPS, REQUEST, TASKS
from light_net import LightDenoiser
from net import Denoiser, Filters
from problems import Pointwise
from torch import Tensor, nn
from unrolled_settings import Settings

# The anchor moves to the iterate after this many steps.
RESTART = 3
# The schedules whose strengths are relative to the noise.
DENOISING = ("denoise", "deblock")
GREY, NOISE = REQUEST.index("grey"), REQUEST.index("noise")


class Schedule(nn.Module):
    """Each weight is exp of a linear function of the request's features: a power law in the noise level."""

    def __init__(self, task: str, steps: int) -> None:
        super().__init__()
        self.task, self.steps = task, steps
        # Rows: the data weight τλ, and the denoiser's strength (0-255).
        laws = torch.zeros(steps, 2, len(LAW))
        strength = torch.linspace(math.log(25), math.log(9), steps)
        first, last = {
            "deblur": (2.2, 1.6),
            "inpaint": (2, 1),
            "upscale": (3.5, 3.5),
        }.get(task, (0, 0))
        laws[:, 0, 0], laws[:, 0, 1] = torch.linspace(first, last, steps), 0 if task in DENOISING else -1.4
        laws[:, 1, 0], laws[:, 1, 1] = (-0.5, 0) if task in DENOISING else (strength, 0.4)
        self.laws = nn.Parameter(laws)
        self.start = nn.Parameter(laws[0, 0].clone())
        self.log_tau = nn.Parameter(-0.3 * torch.arange(steps).float())
        self.anchor = nn.Parameter(torch.full((steps,), -4.0))


class Run:
    """The state u = (x, y) of one task's batch, with s = 1/τ."""

    def __init__(self, schedule: Schedule, problem: Pointwise) -> None:
        self.schedule, self.problem = schedule, problem
        self.law = problem.features[:, : len(LAW)]
        self.x = problem.guess
        if schedule.task in ("deblur", "upscale"):
            self.x = problem.prox(self.x, (self.law @ schedule.start).exp().view(-1, 1, 1, 1), None)
        self.y = torch.zeros_like(self.x)
        self.anchor = (self.x, self.y)
        self.pictures: list[Tensor] = []

    def before_denoiser(self, k: int) -> list[Tensor]:
        features, tau = self.problem.features, self.schedule.log_tau[k].exp()
        weight, strength = (self.law @ self.schedule.laws[k].T).exp().unbind(1)
        if self.schedule.task in DENOISING:
            # Relative to the noise, and equal to it at first: that call alone is the plain denoiser.
            strength = 25 * features[:, NOISE] * (strength if k else 1)
        w = self.x - tau * self.y
        self.d = self.problem.prox(w, weight.view(-1, 1, 1, 1), self.pictures[-1] if k else self.x)
        self.v = 2 * self.d - w
        step = torch.eye(MOST_STEPS)[k].expand(len(features), -1)
        samples = torch.cat([self.v - 0.5, self.d - 0.5, self.problem.holes], 1)
        return [samples, torch.cat([features, strength[:, None] / 25, step], 1)]

    def after_denoiser(self, k: int, change: Tensor) -> None:
        grey = self.problem.features[:, GREY].view(-1, 1, 1)
        z = self.d + ((grey / 3 + (1 - grey) * torch.eye(3)) @ change.flatten(2)).view_as(self.d)
        self.pictures.append(z)
        mu = self.schedule.anchor[k].sigmoid()
        p = (self.v - z) * (-self.schedule.log_tau[k]).exp()
        self.x, self.y = torch.lerp(self.d, self.anchor[0], mu), torch.lerp(p, self.anchor[1], mu)
        if (k + 1) % RESTART == 0:
            self.anchor = (self.x, self.y)


class Unrolled(nn.Module):
    def __init__(self, net: Denoiser, steps: dict[str, int], turning: bool) -> None:
        super().__init__()
        self.net, self.turning, self.mirrored = net, turning, False
        self.schedules = nn.ModuleDict(
            {task: Schedule(task, steps[task]) for task in (*TASKS, "deblock") if task in steps}
        )

    def schedule(self, task: str) -> Schedule:
        schedule = self.schedules[task]
        assert isinstance(schedule, Schedule)
        return schedule

    def call(
        self, k: int, filters: Filters, samples: Tensor, condition: Tensor, memory: Tensor | None
    ) -> tuple[Tensor, Tensor]:
        """Step k's call of the net. The change comes back upright, and the memory stays as the net saw the picture."""
        turn = int(self.turning)
        if memory is not None:
            memory = memory[: len(samples)].rot90(turn, (1, 2)).contiguous()
        change, memory = self.net(filters, samples.rot90(k * turn, (2, 3)), condition, memory)
        return change.rot90(-k * turn, (2, 3)).contiguous(), memory

    def forward(self, problems: dict[str, Pointwise], most: int = MOST_STEPS) -> dict[str, list[Tensor]]:
        """Each step's denoised pictures. The tasks share each call of the net; the shortest leave first.

        One step alone is the plain denoiser, which is never mirrored.
        """
        runs = sorted((Run(self.schedule(t), p) for t, p in problems.items()), key=lambda run: -run.schedule.steps)
        memory, twin, filters = None, None, self.net.filters(runs[0].x.shape[-1])
        for k in range(min(most, runs[0].schedule.steps)):
            active = [run for run in runs if k < run.schedule.steps]
            samples, condition = map(torch.cat, zip(*(run.before_denoiser(k) for run in active), strict=True))
            change, memory = self.call(k, filters, samples, condition, memory)
            if self.mirrored and most > 1:
                other, twin = self.call(k, filters, samples.mT, condition, twin)
                change = (change + other.mT) / 2
            for run, part in zip(active, change.split([len(run.x) for run in active]), strict=True):
                run.after_denoiser(k, part)
        return {run.schedule.task: run.pictures for run in runs}


def untrained(settings: Settings, calls: dict[str, int] | None = None) -> Unrolled:
    shape = settings.widths, settings.blocks
    net = LightDenoiser(*shape, settings.inputs) if settings.inputs else Denoiser(*shape)
    return Unrolled(net, calls or settings.calls, settings.turning)


def frame_mean(problem: Pointwise, plane: Tensor) -> Tensor:
    """Each case's mean over its frame."""
    return (plane * problem.scored).sum((1, 2, 3)) / problem.scored.sum((1, 2, 3))


def squared_errors(problem: Pointwise, picture: Tensor) -> Tensor:
    """A plane for each case, which is zero outside its frame."""
    return (picture - problem.truth).square().mean(1, keepdim=True) * problem.scored
