"""How each shipped model is trained."""

from dataclasses import dataclass
from pathlib import Path

MODELS = Path(__file__).resolve().parent.parent
CHECKPOINTS = Path.home() / ".cache/reanchor"


@dataclass(frozen=True)
class Recipe:
    description: str
    widths: tuple[int, int, int]
    blocks: tuple[int, int, int, int, int]
    # Denoiser calls of each task's schedule.
    calls: dict[str, int]
    # Cases of each task that each of the two workers takes in one update.
    batch: dict[str, int]
    # Updates in all; the first `shallow` run only each schedule's first call, and the last `cooling` lower the rate.
    updates: int
    shallow: int
    cooling: int
    # The last updates take fewer and larger patches, which are more like whole pictures.
    large: int
    rate: float
    # The model whose weights this one starts from, widened.
    parent: str | None = None
    # Whether the service averages each call with one on the transposed picture. Training never does.
    mirrored: bool = False


RECIPES = {
    "fast": Recipe(
        description="A small U-Net, trained through the schedules of the preset fast",
        widths=(32, 64, 96),
        blocks=(1, 1, 2, 1, 1),
        calls={"deblur": 8, "inpaint": 8, "upscale": 3, "denoise": 3},
        batch={"deblur": 6, "inpaint": 1, "upscale": 1, "denoise": 7},
        updates=13200,
        shallow=1000,
        cooling=4600,
        large=1000,
        rate=0.008,
    ),
    "best": Recipe(
        description="A wider U-Net, for the schedules of the preset best",
        widths=(48, 96, 128),
        blocks=(1, 1, 2, 1, 1),
        calls={"deblur": 8, "inpaint": 8, "upscale": 5, "denoise": 4},
        batch={"deblur": 3, "inpaint": 2, "upscale": 2, "denoise": 5},
        updates=2300,
        shallow=0,
        cooling=1700,
        large=500,
        rate=0.005,
        parent="fast",
        mirrored=True,
    ),
}
