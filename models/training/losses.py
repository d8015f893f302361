"""What one update minimises."""

import numpy as np
import torch
from degradations import CASES, LARGE_PATCH, PATCH
from features import REQUEST
from pictures import Pictures
from problems import Pointwise, problem
from recipes import Recipe
from torch import Tensor
from torch.nn import functional as F
from unrolled import Unrolled, frame_mean, squared_errors

TASK_WEIGHT = {"deblur": 1.0, "inpaint": 1.0, "upscale": 1.0, "denoise": 1.2}
# Errors (40 and 46 dB) under which a spot and a case soon stop counting, so that flat ones do not outweigh the rest.
UNSEEN_IN_SPOT, UNSEEN_IN_CASE = 0.01, 0.005


def log_error(batch: Pointwise, picture: Tensor) -> Tensor:
    """As in mean PSNR, but of the mean RMS error of 5x5 spots, whose gradient is less noisy than the square's."""
    spots = (F.avg_pool2d(squared_errors(batch, picture), 5, 1, 2) + UNSEEN_IN_SPOT**2).sqrt()
    return 2 * (frame_mean(batch, spots) + UNSEEN_IN_CASE).log().sum()


def deblocking_error(batch: Pointwise, picture: Tensor) -> Tensor:
    """The log error, with a floor that grows with the file's steps, so busy patches count as in a whole picture."""
    step = (2 * batch.features[:, REQUEST.index("jpegLuma")]).expm1()
    spots = (F.avg_pool2d(squared_errors(batch, batch.finish(picture)), 5, 1, 2) + 2 * UNSEEN_IN_SPOT**2).sqrt()
    return 2 * (frame_mean(batch, spots) + step.sqrt() / 255).log().sum()


def deblocking_loss(
    model: Unrolled, recipe: Recipe, pictures: Pictures, rng: np.random.Generator, count: int
) -> Tensor:
    """Presets stop after different steps, so each second step counts in full. Half the updates take only two."""
    batch = problem("deblock", [CASES["deblock"](rng, pictures, LARGE_PATCH) for _ in range(recipe.batch["deblock"])])
    steps = model({"deblock": batch}, 2 if count % 2 else recipe.calls["deblock"])["deblock"]
    return torch.stack([deblocking_error(batch, picture) for picture in steps[::-2]]).mean() / 20


def loss(model: Unrolled, recipe: Recipe, pictures: Pictures, rng: np.random.Generator, count: int) -> Tensor:
    """The log error of the last picture, and a little of each earlier one's."""
    if "deblock" in recipe.calls:
        return deblocking_loss(model, recipe, pictures, rng, count)
    side = LARGE_PATCH if count > recipe.updates - recipe.large else PATCH
    problems = {
        task: problem(
            task, [CASES[recipe.cases(task)](rng, pictures, side) for _ in range(round(n * (PATCH / side) ** 2))]
        )
        for task, n in recipe.batch.items()
    }
    total = torch.zeros(())
    for task, steps in model(problems).items():
        for k, picture in enumerate(steps):
            # The first call of a denoise is also the plain denoiser that the named solvers use.
            is_a_result = (task, k) == ("denoise", 0) or (recipe.stops_early and k == len(steps) - 2)
            weight = 1 if k == len(steps) - 1 else 0.3 if is_a_result else 0.04
            total = total + TASK_WEIGHT[task] * weight * log_error(problems[task], picture) / 60
    return total
