"""Train the certified denoiser on a folder of pictures, and write it into models/."""

import argparse
import json
import math
import time
from pathlib import Path

import numpy as np
import onnx
import torch
from certified_bank import Bank, Counts, residual
from certified_graph import build, cost
from certified_problems import OPPONENT, TASKS, Batch, draw
from pictures import Pictures, load_folder
from torch import Tensor, nn

LUMA: Counts = {3: 8, 5: 16, 7: 16}
CHROMA: Counts = {3: 4, 7: 8}
LEVEL = 10
BORDER = 4
FORWARD_STEPS, BACKWARD_STEPS, RELAXATION = 24, 14, 1.7


class Strength(nn.Module):
    """For each task, the factor on the limits: a power of the noise level."""

    def __init__(self) -> None:
        super().__init__()
        self.law = nn.Parameter(torch.tensor([[-1.0, 1.2], [0.3, 0.6], [0.0, 0.5]]))

    def forward(self, batch: Batch) -> Tensor:
        offset, exponent = self.law[batch.task.long()].unbind(-1)
        return (offset + exponent * (batch.noise / 5).log()).exp()[..., None, None]


def solve(batch: Batch, bank: Bank, strength: Tensor, steps: int) -> Tensor:
    """The limit of Douglas-Rachford, which is that of HPPP. Its gradient is that of the fixed-point equation."""
    filters, limits = bank.filters(), bank.limits()

    def step(w: Tensor) -> Tensor:
        x = batch.prox(w)
        return w + RELAXATION * (x - w - strength * residual((2 * x - w) / strength, filters, limits))

    w = batch.start
    with torch.no_grad():
        for _ in range(steps):
            w = step(w)
    if not torch.is_grad_enabled():
        return batch.prox(w)
    stepped = step(w.requires_grad_())

    def through_the_limit(gradient: Tensor) -> Tensor:
        total = gradient
        for _ in range(BACKWARD_STEPS):
            total = gradient + torch.autograd.grad(stepped, w, total, retain_graph=True)[0]
        return total

    limit = stepped.clone()
    limit.register_hook(through_the_limit)
    return batch.prox(limit)


def decibels(x: Tensor, batch: Batch) -> Tensor:
    """PSNR as a crop counts in a whole picture, where borders are rare and flat parts add little error."""
    error = (x - batch.truth).square()
    inner = error[..., BORDER:-BORDER, BORDER:-BORDER]
    return -10 * (0.85 * inner.mean((1, 2, 3)) + 0.15 * error.mean((1, 2, 3)) + 1e-3).log10().mean()


def train(bank: Bank, strength: Strength, sets: list[Pictures], chroma: bool, steps: int, seed: int) -> None:
    """Chroma keeps luma's strengths, since a request has one strength for all planes."""
    groups: list[dict[str, object]] = [
        {"params": bank.coefficients, "lr": 0.03},
        {"params": bank.log_limits, "lr": 0.04},
    ]
    groups.append({"params": [strength.law], "lr": 0 if chroma else 0.02})
    optimiser = torch.optim.Adam(groups, betas=(0.9, 0.98))
    decay = torch.optim.lr_scheduler.LambdaLR(optimiser, lambda k: min(1, (k + 1) / 10) * (1 - k / steps) ** 1.5)
    rng = np.random.default_rng(seed)
    held_out = {task: draw(np.random.default_rng(0), sets[1], chroma, (task,) * 16) for task in TASKS}
    for count in range(1, steps + 1):
        batch = draw(rng, sets[0], chroma)
        optimiser.zero_grad()
        (-decibels(solve(batch, bank, strength(batch), FORWARD_STEPS), batch)).backward()
        nn.utils.clip_grad_norm_([*bank.parameters(), strength.law], 1)
        optimiser.step()
        decay.step()
        if count % math.ceil(steps / 4) == 0 or count == steps:
            with torch.no_grad():
                scores = [f"{task} {decibels(solve(b, bank, strength(b), 50), b):.2f}" for task, b in held_out.items()]
            print("chroma" if chroma else "luma", count, *scores, f"({time.process_time():.0f} s)", flush=True)


def save(luma: Bank, chroma: Bank, scale: float, folder: Path) -> None:
    colour = build([luma, chroma, chroma], torch.from_numpy(OPPONENT), scale)
    onnx.save(colour, folder / "certified.onnx")
    onnx.save(build([luma], torch.ones(1, 1), scale), folder / "certified_grey.onnx")
    manifest = {
        "version": 1,
        "id": "certified",
        "description": "Learned filters and clips, firmly nonexpansive by construction, for the preset converge",
        "file": "certified.onnx",
        "greyFile": "certified_grey.onnx",
        "channels": 3,
        "range": [-0.5, 0.5],
        "noise": "scale",
        "level": LEVEL,
        "multiple": 1,
        "predicts": "noise",
        "cost": cost(colour),
    }
    (folder / "certified.json").write_text(json.dumps(manifest, indent=2) + "\n")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--steps", type=int, default=600, help="for luma; chroma takes a quarter as many")
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--out", type=Path, default=Path(__file__).parent.parent)
    args = parser.parse_args()
    torch.set_num_threads(1)
    torch.manual_seed(args.seed)
    sets = [Pictures(load_folder(args.folder, validation)) for validation in (False, True)]
    luma, chroma, strength = Bank(LUMA), Bank(CHROMA), Strength()
    train(luma, strength, sets, False, args.steps, args.seed)
    train(chroma, strength, sets, True, math.ceil(args.steps / 4), args.seed)
    # One call at strength σ is then the prox that training chose for denoising at σ, with a data weight of 1.
    offset, exponent = strength.law[0].tolist()
    unit = 2 * math.exp(offset) * (LEVEL / 5) ** exponent
    save(luma, chroma, unit, args.out)
    for task, (offset, exponent) in zip(TASKS, strength.law.tolist(), strict=True):
        print(f"{task}: strength {LEVEL * math.exp(offset) / unit:.2f} (noise/5)^{exponent:.2f}")


if __name__ == "__main__":
    main()
