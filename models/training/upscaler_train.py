"""Trains the upscaler of detail=faithful from a seed, on one core. Run it again to resume.

python models/training/upscaler_train.py PICTURES
"""

import time
from pathlib import Path

import numpy as np
import torch
from old_loop import arguments, rate_at, resume, save, start_on_one_core, step
from optimiser import Optimiser
from pictures import load_folder
from torch import Tensor
from upscaler_batches import Batch, draw_batch, inner
from upscaler_cases import Mixture
from upscaler_net import OPPONENT, Upscaler
from upscaler_pictures import Originals

# The updates of a round, and each round's peak rate. The rate falls to zero at the end of each.
ROUND = 14000
RATES = (0.007, 0.0045, 0.0035)
SIDE = 36
SCALES = [2] * 6 + [3] * 3 + [4] * 7
MIXTURE = Mixture(clean=0.42, soft=0.33, noisy=0.12, lossy=0.96, compressed_before=0.12)
# The updates after this one also draw pictures that a camera has sharpened.
ZOOMED_AFTER = 33300
LATER_MIXTURE = Mixture(clean=0.38, soft=0.25, noisy=0.1, lossy=0.96, compressed_before=0.1, zoomed=0.22)
VALIDATION = {
    "clean": Mixture(clean=1, soft=0, noisy=0, lossy=0, compressed_before=0),
    "lossy": Mixture(clean=0, soft=0, noisy=0, lossy=1, compressed_before=0),
    "soft": Mixture(clean=0, soft=1, noisy=0, lossy=0, compressed_before=0),
    "zoomed": Mixture(clean=0, soft=0, noisy=0, lossy=0, compressed_before=0, zoomed=1),
}


def enlarge(net: Upscaler, batch: Batch) -> list[Tensor]:
    results = net(batch.small, batch.condition, batch.scales)
    return [inner(result, scale) for result, scale in zip(results, sorted(set(batch.scales)), strict=True)]


def pixel_loss(results: list[Tensor], truths: list[Tensor]) -> Tensor:
    """Each patch's root mean square error, with chroma at a lower weight. Hard patches then do not drown easy ones."""
    weights = torch.tensor([1.0, 0.7, 0.7])
    errors = [(result - truth).flatten(2) for result, truth in zip(results, truths, strict=True)]
    squares = torch.cat([(OPPONENT @ error).square().mean(2) for error in errors])
    return (squares @ weights + 1e-5).sqrt().mean()


@torch.no_grad()
def validate(net: Upscaler, batches: dict[str, Batch]) -> str:
    """The PSNR of each kind of case at scales 2 and 4."""
    figures = []
    for name, batch in batches.items():
        for scale, result, truth in zip((2, 4), enlarge(net, batch), batch.large, strict=True):
            error = (result.clamp(-0.5, 0.5) - truth).square().mean((1, 2, 3))
            figures.append(f"{name}-{scale} {-10 * (error + 1e-5).log10().mean():.2f}")
    return "  ".join(figures)


def validation_batches(folder: Path) -> dict[str, Batch]:
    originals = Originals(load_folder(folder, validation=True), graphics=0)
    scales = [2] * 24 + [4] * 24
    return {name: draw_batch(np.random.default_rng(1), originals, mix, scales, 60) for name, mix in VALIDATION.items()}


def main() -> None:
    given = arguments(__doc__, ROUND * len(RATES)).parse_args()
    start_on_one_core()
    net, path = Upscaler(), given.checkpoints / "faithful.pt"
    optimiser = Optimiser(dict(net.named_parameters()))
    originals = Originals(load_folder(given.pictures, validation=False), graphics=0.09)
    held_out, start = validation_batches(given.pictures), time.process_time()
    for update in range(resume(path, [optimiser]) + 1, given.updates + 1):
        mixture = LATER_MIXTURE if update > ZOOMED_AFTER else MIXTURE
        batch = draw_batch(np.random.default_rng([2, update]), originals, mixture, SCALES, SIDE)
        finished, within = divmod(update - 1, ROUND)
        rate = rate_at(within + 1, ROUND, RATES[finished])
        step(optimiser, pixel_loss(enlarge(net, batch), batch.large), rate, update)
        if update % 100 == 0 or update == given.updates:
            save(path, update, [optimiser])
        if update % 1000 == 0 or update in (100, given.updates):
            print(f"{update:6} {time.process_time() - start:5.0f} s  {validate(net, held_out)}", flush=True)


if __name__ == "__main__":
    main()
