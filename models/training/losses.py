"""What one update minimises."""

from typing import NamedTuple

import torch
from features import REQUEST
from problems import Pointwise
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


class Batch(NamedTuple):
    problems: dict[str, Pointwise]
    # The most calls of any task in this update.
    calls: int


def loss(stops_early: bool, model: Unrolled, batch: Batch) -> Tensor:
    """The log error of the last picture, and a little of each earlier one's."""
    problems, results = batch.problems, model(*batch)
    if "deblock" in problems:
        # Presets stop after different steps, so each second step counts in full.
        return torch.stack([deblocking_error(problems["deblock"], one) for one in results["deblock"][::-2]]).mean() / 20
    total = torch.zeros(())
    for task, steps in results.items():
        for k, picture in enumerate(steps):
            # The first call of a denoise is also the plain denoiser that the named solvers use.
            is_a_result = (task, k) == ("denoise", 0) or (stops_early and k == len(steps) - 2)
            weight = 1 if k == len(steps) - 1 else 0.3 if is_a_result else 0.04
            total = total + TASK_WEIGHT[task] * weight * log_error(problems[task], picture) / 60
    return total
