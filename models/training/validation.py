"""PSNR on fixed cases from the pictures set aside."""

import numpy as np
import torch
from degradations import CASES, LARGE_PATCH, PATCH
from pictures import Bytes, Pictures
from problems import problem
from unrolled import Unrolled, frame_mean, squared_errors
from unrolled_settings import Settings


@torch.no_grad()
def validate(model: Unrolled, settings: Settings, photographs: list[Bytes], cases: int = 32) -> dict[str, float]:
    """Per task, the PSNR of the mean RMS error, which one flat patch cannot inflate."""
    pictures, scores = Pictures(photographs), {}
    for task in model.schedules:
        rng = np.random.default_rng(1)
        side = LARGE_PATCH if task == "deblock" else PATCH
        batch = problem(task, [CASES[settings.cases(task)](rng, pictures, side) for _ in range(cases)])
        error = frame_mean(batch, squared_errors(batch, batch.finish(model({task: batch})[task][-1]).clamp(0, 1)))
        scores[task] = round(float(-20 * error.sqrt().mean().log10()), 2)
    return scores
