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
    # The share of patches whose truth has been through JPEG, as most photographs have.
    compressed: float = 0
    # Whether each call sees the picture a quarter turn further round than the call before.
    turning: bool = False
    # The nets whose mean, widened, this one starts from. The first gives the schedules.
    parents: tuple[str, ...] = ()


@dataclass(frozen=True)
class Model:
    description: str
    # In the order of their training. The first denoises, and each task goes to the last net that has it.
    nets: tuple[str, ...]
    # Whether the service averages each call with one on the transposed picture. Training never does.
    mirrored: bool = False


SHIPPED = {
    "fast": Model("Small U-Nets, trained through the schedules of the preset fast", ("fast", "fast_deblur")),
    "best": Model(
        "Wider U-Nets, trained through the schedules of the preset best",
        ("best", "best_inverse", "best_deblur"),
        mirrored=True,
    ),
}

# One manifest describes all of a model's nets, so they must have one shape.
FAST_WIDTHS, BEST_WIDTHS, BLOCKS = (32, 64, 96), (48, 96, 128), (1, 1, 2, 1, 1)

RECIPES = {
    "fast": Recipe(
        widths=FAST_WIDTHS,
        blocks=BLOCKS,
        calls={"deblur": 8, "inpaint": 8, "upscale": 3, "denoise": 3},
        batch={"deblur": 6, "inpaint": 1, "upscale": 1, "denoise": 7},
        updates=13200,
        shallow=1000,
        cooling=4600,
        large=1000,
        rate=0.008,
    ),
    "fast_deblur": Recipe(
        widths=FAST_WIDTHS,
        blocks=BLOCKS,
        calls={"deblur": 8},
        batch={"deblur": 6},
        updates=2000,
        shallow=0,
        cooling=1200,
        large=150,
        rate=0.003,
        compressed=0.4,
        turning=True,
        parents=("fast",),
    ),
    "best": Recipe(
        widths=BEST_WIDTHS,
        blocks=BLOCKS,
        calls={"denoise": 4},
        batch={"denoise": 9},
        updates=10600,
        shallow=0,
        cooling=3000,
        large=400,
        rate=0.006,
        stripes=0.08,
        turning=True,
        parents=("fast",),
    ),
    "best_inverse": Recipe(
        widths=BEST_WIDTHS,
        blocks=BLOCKS,
        calls={"deblur": 8, "inpaint": 8, "upscale": 5},
        batch={"deblur": 5, "inpaint": 1, "upscale": 1},
        updates=2300,
        shallow=0,
        cooling=2000,
        large=250,
        rate=0.005,
        parents=("fast",),
    ),
    "best_deblur": Recipe(
        widths=BEST_WIDTHS,
        blocks=BLOCKS,
        calls={"deblur": 8},
        batch={"deblur": 7},
        updates=10300,
        shallow=0,
        cooling=2400,
        large=200,
        rate=0.004,
        stripes=0.02,
        compressed=0.4,
        turning=True,
        parents=("best_inverse", "best"),
    ),
}
