"""The pictures that are timed: scikit-image's cameraman (CC0) and astronaut (public domain), degraded."""

from dataclasses import dataclass

import numpy as np
from PIL import Image
from scipy import ndimage
from service import Pixels, Request, encoded, rounded
from skimage import data

# The result's height and width. The smallest is grey, as in papers, and the others are colour.
SIZES = {"256": (256, 256), "1mp": (1000, 1000), "12mp": (3000, 4000)}
TASKS = ["denoise", "deblur", "inpaint", "upscale"]
NOISE, BLUR, FAINT_NOISE = 25, 1.6, 2.55


@dataclass
class Case:
    request: Request
    truth: Pixels
    seen: Pixels
    holes: Pixels | None = None


def scene(size: str) -> Pixels:
    if size == "256":
        return np.asarray(Image.fromarray(data.camera()).reduce(2))
    height, width = SIZES[size]
    return np.pad(data.astronaut(), ((0, height - 512), (0, width - 512), (0, 0)), "symmetric")


def case(task: str, size: str) -> Case:
    truth, rng = scene(size), np.random.default_rng(0)
    noise, holes = rng.standard_normal(truth.shape, np.float32), None
    options: dict[str, object] = {}
    if task == "denoise":
        seen, options = truth + NOISE * noise, {"noise": NOISE}
    elif task == "deblur":
        seen = ndimage.gaussian_filter(truth.astype(np.float32), BLUR, axes=(0, 1)) + FAINT_NOISE * noise
        options = {"kernel": f"gaussian:{BLUR}", "noise": FAINT_NOISE}
    elif task == "inpaint":
        seen, holes = truth.copy(), rng.random(truth.shape[:2]) < 0.5
        seen[holes] = 0
    else:
        half = (truth.shape[1] // 2, truth.shape[0] // 2)
        seen = np.asarray(Image.fromarray(truth).resize(half, Image.Resampling.BICUBIC))
    files = {"image": encoded(seen, compress_level=1)} | ({} if holes is None else {"mask": encoded(255 * holes)})
    return Case(Request(task, files, options), truth, rounded(seen), holes)
