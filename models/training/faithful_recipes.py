"""The recipes of the upscaler of detail=faithful, of its deeper form for undamaged pictures, and its narrow one."""

from collections.abc import Callable
from functools import partial
from pathlib import Path

import numpy as np
import torch
import upscaler_stored
from dataset import Dataset
from muon import Muon, trapezoid
from recipe import Exported, Recipe, Seed
from torch import Tensor
from upscaler_batches import Batch, draw_batch, inner
from upscaler_cases import Mixture
from upscaler_net import DEEP, NARROW, OPPONENT, Upscaler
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
CLEAN_UPDATES, CLEAN_RATE = 9000, 0.004
CLEAN_SCALES = [2] * 2 + [3] * 2 + [4] * 10
NARROW_UPDATES, NARROW_RATE = 20000, 0.008
VALIDATION = {
    "clean": Mixture(clean=1, soft=0, noisy=0, lossy=0, compressed_before=0),
    "lossy": Mixture(clean=0, soft=0, noisy=0, lossy=1, compressed_before=0),
    "soft": Mixture(clean=0, soft=1, noisy=0, lossy=0, compressed_before=0),
    "zoomed": Mixture(clean=0, soft=0, noisy=0, lossy=0, compressed_before=0, zoomed=1),
}


def enlarge(net: Upscaler, batch: Batch) -> list[Tensor]:
    results = net(batch.small, batch.condition, batch.scales)
    return [inner(result, scale) for result, scale in zip(results, sorted(set(batch.scales)), strict=True)]


def pixel_loss(net: Upscaler, batch: Batch) -> Tensor:
    """Each patch's root mean square error, with chroma at a lower weight. Hard patches then do not drown easy ones."""
    weights = torch.tensor([1.0, 0.7, 0.7])
    errors = [(result - truth).flatten(2) for result, truth in zip(enlarge(net, batch), batch.large, strict=True)]
    squares = torch.cat([(OPPONENT @ error).square().mean(2) for error in errors])
    return (squares @ weights + 1e-5).sqrt().mean()


@torch.no_grad()
def validate(net: Upscaler, batches: dict[str, Batch]) -> str:
    """The PSNR of each kind of case at each of its scales."""
    figures = []
    for name, batch in batches.items():
        for scale, result, truth in zip(sorted(set(batch.scales)), enlarge(net, batch), batch.large, strict=True):
            error = (result.clamp(-0.5, 0.5) - truth).square().mean((1, 2, 3))
            figures.append(f"{name}-{scale} {-10 * (error + 1e-5).log10().mean():.2f}")
    return "  ".join(figures)


def validation(dataset: Dataset, of_scales: tuple[int, ...] = (2, 4)) -> Callable[[Upscaler], str]:
    originals = Originals(dataset.pictures("photographs", set_aside=True), graphics=0)
    kinds, scales = VALIDATION.items(), sorted(of_scales * 24)
    batches = {name: draw_batch(np.random.default_rng(1), originals, mixture, scales, 60) for name, mixture in kinds}
    return lambda net: validate(net, batches)


def cases(dataset: Dataset) -> Callable[[int], Batch]:
    originals = Originals(dataset.pictures("photographs"), graphics=0.09)

    def batch(update: int) -> Batch:
        mixture = LATER_MIXTURE if update > ZOOMED_AFTER else MIXTURE
        return draw_batch(np.random.default_rng([2, update]), originals, mixture, SCALES, SIDE)

    return batch


def clean_cases(dataset: Dataset) -> Callable[[int], Batch]:
    originals, clean = Originals(dataset.pictures("photographs"), graphics=0.07), VALIDATION["clean"]
    return lambda update: draw_batch(np.random.default_rng([4, update]), originals, clean, CLEAN_SCALES, SIDE)


def narrow_cases(dataset: Dataset) -> Callable[[int], Batch]:
    originals = Originals(dataset.pictures("photographs"), graphics=0.09)
    return lambda update: draw_batch(np.random.default_rng([5, update]), originals, LATER_MIXTURE, [2] * 12, SIDE)


def rate_in_rounds(update: int) -> float:
    finished, within = divmod(update - 1, ROUND)
    return trapezoid(RATES[finished], ROUND)(within + 1)


@torch.no_grad()
def deepen(net: Upscaler, folder: Path, _dataset: Dataset) -> None:
    """The net gives what its parent gives, since its further blocks at first add nothing."""
    for index in range(len(DEEP.blocks)):
        for block in net.stage(index):
            block.second.weight.zero_()
    net.load_state_dict(upscaler_stored.load(folder / "faithful.onnx").state_dict(), strict=False)


RECIPES = {
    "faithful": Recipe(
        net=Upscaler,
        parent=Seed(),
        cases=cases,
        loss=pixel_loss,
        optimiser=lambda net: Muon(net, rate_in_rounds),
        updates=ROUND * len(RATES),
        validation=validation,
        export=partial(upscaler_stored.save, "faithful"),
    ),
    "faithful_clean": Recipe(
        net=partial(Upscaler, DEEP),
        parent=Exported(("faithful.onnx",), deepen),
        cases=clean_cases,
        loss=pixel_loss,
        optimiser=lambda net: Muon(net, trapezoid(CLEAN_RATE, CLEAN_UPDATES)),
        updates=CLEAN_UPDATES,
        validation=validation,
        export=partial(upscaler_stored.save, "faithful_clean"),
    ),
    "faithful_narrow": Recipe(
        net=partial(Upscaler, NARROW),
        parent=Seed(),
        cases=narrow_cases,
        loss=pixel_loss,
        optimiser=lambda net: Muon(net, trapezoid(NARROW_RATE, NARROW_UPDATES)),
        updates=NARROW_UPDATES,
        validation=partial(validation, of_scales=NARROW.scales),
        export=partial(upscaler_stored.save, "faithful_narrow"),
    ),
}
