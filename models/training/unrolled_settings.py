"""The shape, the cases and the parent of each net that is trained through its schedules."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Settings:
    widths: tuple[int, int, int]
    blocks: tuple[int, int, int, int, int]
    # The net's tasks, with the denoiser calls of each one's schedule.
    calls: dict[str, int]
    # Cases of each task in one update.
    batch: dict[str, int]
    # Updates in all; the last `cooling` lower the rate.
    updates: int
    cooling: int
    # The last updates take fewer and larger patches, which are more like whole pictures.
    large: int
    rate: float
    # The net that this one starts from, and the commit that holds that net's weights and its own recipe.
    parent: str
    commit: str
    # The share of patches that are overlaid with stripes.
    stripes: float = 0
    # The share of patches whose truth has been through JPEG, as most photographs have.
    compressed: float = 0
    # The share of patches that are screenshots of text.
    pages: float = 0
    # Whether each call sees the picture a quarter turn further round than the call before.
    turning: bool = False
    # Whether the service leaves out the last call on a large picture.
    stops_early: bool = False
    # The parent's share in the exported weights. The mean of two nets of one line can score above both.
    parent_share: float = 0
    # The pictures that a narrow net sees. The others see all three.
    inputs: tuple[str, ...] = ()
    # For a net that specialises in some of its task's cases: the word that its cases and its schedule end with.
    variant: str = ""
    # For a net that leaves compression to another: the name of the cases that it learns to denoise.
    denoises: str = ""

    def named(self, task: str) -> str:
        """The name of the net's schedule for a task."""
        return f"{task}_{self.variant}" if self.variant else task

    def cases(self, task: str) -> str:
        return self.denoises if task == "denoise" and self.denoises else self.named(task)


FIRST_RELEASE = "1128c25"
FIRST_ROUND = "113340b"
SECOND_ROUND = "56cb5d4"
INSTANT_WIDTHS = (16, 32, 48)
FAST_WIDTHS = (32, 64, 96)
BEST_WIDTHS = (48, 96, 128)
BLOCKS = (1, 1, 2, 1, 1)

SETTINGS = {
    "fast": Settings(
        widths=FAST_WIDTHS,
        blocks=BLOCKS,
        calls={"inpaint": 8, "upscale": 3, "denoise": 3},
        batch={"inpaint": 3, "upscale": 1, "denoise": 9},
        updates=700,
        cooling=600,
        large=400,
        rate=0.0004,
        pages=0.03,
        denoises="noisy_or_white",
        parent="fast",
        commit=FIRST_RELEASE,
    ),
    "fast_deblur": Settings(
        widths=FAST_WIDTHS,
        blocks=BLOCKS,
        calls={"deblur": 7},
        batch={"deblur": 6},
        updates=1800,
        cooling=1600,
        large=300,
        rate=0.0012,
        compressed=0.4,
        pages=0.1,
        turning=True,
        stops_early=True,
        parent="fast_deblur",
        commit=SECOND_ROUND,
    ),
    "best": Settings(
        widths=BEST_WIDTHS,
        blocks=BLOCKS,
        calls={"denoise": 4},
        batch={"denoise": 9},
        updates=400,
        cooling=300,
        large=200,
        rate=0.0003,
        stripes=0.08,
        pages=0.04,
        turning=True,
        parent="best",
        commit=FIRST_RELEASE,
    ),
    "best_inverse": Settings(
        widths=BEST_WIDTHS,
        blocks=BLOCKS,
        calls={"inpaint": 8, "upscale": 5},
        batch={"inpaint": 3, "upscale": 2},
        updates=600,
        cooling=500,
        large=150,
        rate=0.0007,
        pages=0.04,
        parent="best_inverse",
        commit=FIRST_RELEASE,
    ),
    "best_deblur": Settings(
        widths=BEST_WIDTHS,
        blocks=BLOCKS,
        calls={"deblur": 8},
        batch={"deblur": 6},
        updates=300,
        cooling=200,
        large=100,
        rate=0.0003,
        stripes=0.02,
        compressed=0.4,
        pages=0.06,
        turning=True,
        parent="best_deblur",
        commit=FIRST_RELEASE,
    ),
    "deblock": Settings(
        widths=BEST_WIDTHS,
        blocks=BLOCKS,
        calls={"deblock": 4},
        batch={"deblock": 6},
        updates=7000,
        cooling=6000,
        large=0,
        rate=0.0022,
        compressed=0.3,
        pages=0.05,
        turning=True,
        parent="deblock",
        commit=FIRST_ROUND,
    ),
    "noisy_jpeg": Settings(
        widths=FAST_WIDTHS,
        blocks=BLOCKS,
        calls={"denoise": 3},
        batch={"denoise": 8},
        updates=1600,
        cooling=1400,
        large=200,
        rate=0.002,
        pages=0.03,
        turning=True,
        parent="fast",
        commit=FIRST_RELEASE,
        variant="jpeg",
    ),
    "blind_deblur": Settings(
        widths=FAST_WIDTHS,
        blocks=BLOCKS,
        calls={"deblur": 8},
        batch={"deblur": 6},
        updates=2800,
        cooling=2500,
        large=500,
        rate=0.002,
        compressed=0.4,
        pages=0.06,
        turning=True,
        stops_early=True,
        parent_share=0.5,
        parent="blind_deblur",
        commit=SECOND_ROUND,
        variant="blind",
    ),
    "instant": Settings(
        widths=INSTANT_WIDTHS,
        blocks=BLOCKS,
        calls={"denoise": 1},
        batch={"denoise": 16},
        updates=6000,
        cooling=4000,
        large=6000,
        rate=0.007,
        pages=0.04,
        inputs=("guide",),
        denoises="noisy",
        parent="instant",
        commit=FIRST_ROUND,
    ),
    "instant_deblock": Settings(
        widths=INSTANT_WIDTHS,
        blocks=BLOCKS,
        calls={"deblock": 1},
        batch={"deblock": 8},
        updates=3500,
        cooling=2800,
        large=0,
        rate=0.01,
        pages=0.06,
        inputs=("guide", "holes"),
        parent="instant",
        commit=FIRST_ROUND,
    ),
    "instant_deblur": Settings(
        widths=INSTANT_WIDTHS,
        blocks=(0, 1, 1, 1, 1),
        calls={"deblur": 4},
        batch={"deblur": 6},
        updates=1500,
        cooling=1400,
        large=300,
        rate=0.003,
        compressed=0.4,
        pages=0.08,
        stops_early=True,
        inputs=("image", "guide", "holes"),
        parent="instant_deblur",
        commit=SECOND_ROUND,
    ),
}
