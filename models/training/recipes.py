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
    # Cases of each task that each worker takes in one update.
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
    # The share of patches that are screenshots of text.
    pages: float = 0
    # Processes that share an update.
    workers: int = 2
    # Whether each call sees the picture a quarter turn further round than the call before.
    turning: bool = False
    # For a light net, the pictures that it sees.
    light: tuple[str, ...] = ()
    # The nets whose mean, widened, this one starts from. The first gives the schedules.
    parents: tuple[str, ...] = ()
    # The commit whose models/ holds the parents. Without one, they are the latest trained.
    commit: str = ""
    # For a net that specialises in some of its task's cases: the word that its cases and its schedule end with.
    speciality: str = ""

    def named(self, task: str) -> str:
        """The name of the net's cases and of its schedule for a task."""
        return f"{task}_{self.speciality}" if self.speciality else task


@dataclass(frozen=True)
class Model:
    description: str
    # In the order of their training. The first denoises, and each task goes to the last net that has it.
    nets: tuple[str, ...]
    # Whether the service averages each call with one on the transposed picture. Training never does.
    mirrored: bool = False


SHIPPED = {
    "fast": Model(
        "Small U-Nets, trained through the schedules of the preset fast",
        ("fast", "fast_deblur", "deblock", "noisy_jpeg", "blind_deblur"),
    ),
    "best": Model(
        "Wider U-Nets, trained through the schedules of the preset best",
        ("best", "best_inverse", "best_deblur", "deblock", "blind_deblur"),
        mirrored=True,
    ),
    "instant": Model(
        "Narrow U-Nets, trained through the schedules of the preset instant",
        ("instant", "instant_deblock", "instant_deblur"),
    ),
}

FIRST_RELEASE = "1128c25"
# The commit that holds the parents of the instant nets and of `deblock`, with their own recipes.
FIRST_ROUND = "113340b"
INSTANT_WIDTHS = (16, 32, 48)
FAST_WIDTHS = (32, 64, 96)
BEST_WIDTHS = (48, 96, 128)
BLOCKS = (1, 1, 2, 1, 1)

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
        updates=600,
        shallow=0,
        cooling=500,
        large=100,
        rate=0.0007,
        compressed=0.4,
        pages=0.12,
        workers=1,
        turning=True,
        parents=("fast_deblur",),
        commit=FIRST_RELEASE,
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
    "deblock": Recipe(
        widths=BEST_WIDTHS,
        blocks=BLOCKS,
        calls={"deblock": 4},
        batch={"deblock": 6},
        updates=7000,
        shallow=0,
        cooling=6000,
        large=0,
        rate=0.0022,
        compressed=0.3,
        pages=0.05,
        workers=1,
        turning=True,
        parents=("deblock",),
        commit=FIRST_ROUND,
    ),
    "noisy_jpeg": Recipe(
        widths=FAST_WIDTHS,
        blocks=BLOCKS,
        calls={"denoise": 3},
        batch={"denoise": 8},
        updates=1600,
        shallow=0,
        cooling=1400,
        large=200,
        rate=0.002,
        pages=0.03,
        workers=1,
        turning=True,
        parents=("fast",),
        commit=FIRST_RELEASE,
        speciality="jpeg",
    ),
    "blind_deblur": Recipe(
        widths=FAST_WIDTHS,
        blocks=BLOCKS,
        calls={"deblur": 8},
        batch={"deblur": 6},
        updates=2000,
        shallow=0,
        cooling=1700,
        large=200,
        rate=0.002,
        compressed=0.4,
        pages=0.06,
        workers=1,
        turning=True,
        parents=("fast_deblur",),
        commit=FIRST_RELEASE,
        speciality="blind",
    ),
    "instant": Recipe(
        widths=INSTANT_WIDTHS,
        blocks=BLOCKS,
        calls={"denoise": 1},
        batch={"denoise": 16},
        updates=6000,
        shallow=0,
        cooling=4000,
        large=6000,
        rate=0.007,
        pages=0.04,
        workers=1,
        light=("guide",),
        parents=("instant",),
        commit=FIRST_ROUND,
    ),
    "instant_deblock": Recipe(
        widths=INSTANT_WIDTHS,
        blocks=BLOCKS,
        calls={"deblock": 1},
        batch={"deblock": 8},
        updates=3500,
        shallow=0,
        cooling=2800,
        large=0,
        rate=0.01,
        pages=0.06,
        workers=1,
        light=("guide", "holes"),
        parents=("instant",),
        commit=FIRST_ROUND,
    ),
    "instant_deblur": Recipe(
        widths=INSTANT_WIDTHS,
        blocks=(0, 1, 1, 1, 1),
        calls={"deblur": 4},
        batch={"deblur": 6},
        updates=5000,
        shallow=0,
        cooling=3500,
        large=500,
        rate=0.01,
        compressed=0.4,
        pages=0.08,
        workers=1,
        light=("image", "guide", "holes"),
        parents=("instant",),
        commit=FIRST_ROUND,
    ),
}
