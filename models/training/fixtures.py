"""PyTorch's result on one small request of each kind, for the tests that hold the service to it."""

import base64
import io

import camera
import numpy as np
import torch
from compression import tables
from degradations import Case, blurred, noisy
from features import compression_features, kernel_features, request_features
from pictures import Floats, drawing
from PIL import Image
from problems import problem
from quantisation import Grid
from scipy import ndimage
from unrolled import Unrolled

SIDE = 48
Fixture = dict[str, object]


def packed(pixels: np.ndarray) -> Fixture:
    """Interleaved 16-bit samples."""
    samples = np.round(np.clip(pixels, 0, 1) * 65535).astype("<u2").transpose(1, 2, 0)
    return {"side": len(samples), "colours": len(pixels), "samples": base64.b64encode(samples.tobytes()).decode()}


def framed(side: int, reach: int) -> Floats:
    return np.pad(
        np.ones((1, side - 2 * reach, side - 2 * reach), np.float32), ((0, 0), (reach, reach), (reach, reach))
    )


@torch.no_grad()
def fixtures(nets: list[Unrolled]) -> dict[str, Fixture]:
    rng = np.random.default_rng(0)
    scene = drawing(rng, 192)[::2, ::2][24 : 24 + SIDE, 24 : 24 + SIDE].transpose(2, 0, 1) / np.float32(255)
    colour = ndimage.gaussian_filter(0.15 + 0.7 * scene, (0, 1, 1)).astype(np.float32)
    grey, whole = colour[1:2], framed(SIDE, 0)

    def fixture(task: str, case: Case, options: Fixture, reach: int = 0, calls: int = 8) -> Fixture:
        model = next((one for one in reversed(nets) if task in one.schedules), None)
        if model is None:
            return {}
        batch = problem(task, [case])
        result = batch.finish(model({task: batch}, calls)[task][-1])[0, : len(case.truth)].numpy()
        inner, outer = (slice(edge, -edge or None) for edge in (reach, reach * case.scale))
        pictures = {"image": packed(case.observed[:, inner, inner]), "expected": packed(result[:, outer, outer])}
        return {"task": "denoise" if task == "deblock" else task, "options": options, **pictures}

    def blur(task: str, truth: Floats, kernel: Floats, scale: int, reach: int, options: Fixture) -> Fixture:
        seen = framed(SIDE // scale, reach)
        features = request_features(task, 2, len(truth) == 1, False) | {f"scale{scale}": 1}
        features |= kernel_features(kernel) if "kernel" in options else {}
        observed = noisy(rng, blurred(truth, kernel)[:, ::scale, ::scale], 2) * seen
        return fixture(task, Case(truth, observed, seen, features, kernel, scale), options | {"noise": 2}, reach)

    kernel = (rng.random((9, 9)) ** 6 + 0.002).astype(np.float32)
    kernel /= kernel.sum()
    given: Fixture = {"kernel": kernel.tolist()}
    white = Case(grey, noisy(rng, grey, 20), whole, request_features("denoise", 20, True, False))
    seen = (rng.random((1, SIDE, SIDE)) < 0.6).astype(np.float32)
    seen[:, 20:26] = 0
    holed = Case(grey, noisy(rng, grey, 3) * seen, seen, request_features("inpaint", 3, True, False))

    file = io.BytesIO()
    Image.fromarray((255 * colour).astype(np.uint8).transpose(1, 2, 0)).save(file, "JPEG", quality=25)
    decoded, steps = camera.read_jpeg(file)
    blocky = Case(colour, decoded, whole, compression_features(steps, False))
    luma, chroma = tables(Image.open(file))
    blocky.grid = Grid(luma, chroma, subsampling=(2, 2))
    every = {
        "one call": fixture("denoise", white, {"noise": 20}, calls=1),
        "white noise": fixture("denoise", white, {"noise": 20}),
        "JPEG": fixture("deblock", blocky, {}) | {"image": base64.b64encode(file.getvalue()).decode()},
        "periodic blur": blur("deblur", grey, kernel, 1, 0, given | {"boundary": "periodic"}),
        "open blur": blur("deblur", colour, kernel, 1, 4, given),
        "holes": fixture("inpaint", holed, {"noise": 3}) | {"mask": packed(1 - seen)},
        "reduction by a kernel": blur("upscale", grey, kernel, 2, 2, given | {"scale": 2}),
    }
    return {name: one for name, one in every.items() if "task" in one}
