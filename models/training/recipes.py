"""How each shipped net is trained."""

from dataclasses import dataclass
from pathlib import Path

MODELS = Path(__file__).resolve().parent.parent
CHECKPOINTS = Path.home() / ".cache/reanchor"


@dataclass(frozen=True)
class Recipe:
    widths: tuple[int, int, int]
    blocks: tuple[int, int, int, int, int]
    # The net's tasks, with the denoiser calls of each one's schedule.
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
    # The share of patches that are overlaid with stripes.
    stripes: float = 0
    # The net whose weights this one starts from, widened.
    parent: str | None = None


@dataclass(frozen=True)
class Model:
    description: str
    # The first net denoises. A second one, of the same shape, takes the other tasks.
    nets: tuple[str] | tuple[str, str]
    # Whether the service averages each call with one on the transposed picture. Training never does.
    mirrored: bool = False


SHIPPED = {
    "fast": Model("A small U-Net, trained through the schedules of the preset fast", ("fast",)),
    "best": Model("Two wider U-Nets, for the schedules of the preset best", ("best", "best_inverse"), mirrored=True),
}

# One manifest describes both nets of best, so they must have one shape.
BEST_WIDTHS, BEST_BLOCKS = (48, 96, 128), (1, 1, 2, 1, 1)

RECIPES = {
    "fast": Recipe(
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
        widths=BEST_WIDTHS,
        blocks=BEST_BLOCKS,
        calls={"denoise": 4},
        batch={"denoise": 9},
        updates=9200,
        shallow=0,
        cooling=5000,
        large=1000,
        rate=0.006,
        stripes=0.08,
        parent="fast",
    ),
    "best_inverse": Recipe(
        widths=BEST_WIDTHS,
        blocks=BEST_BLOCKS,
        calls={"deblur": 8, "inpaint": 8, "upscale": 5},
        batch={"deblur": 5, "inpaint": 1, "upscale": 1},
        updates=4400,
        shallow=0,
        cooling=2000,
        large=250,
        rate=0.005,
        stripes=0.03,
        parent="fast",
    ),
}
