"""Other ways to do the same jobs. They are timed on arrays, with no decoding, encoding or HTTP."""

import json
import time
from collections.abc import Callable

import bm3d
import deepinv
import numpy as np
import onnx
import torch
from onnx import helper, numpy_helper
from service import ROOT, Pixels
from skimage import restoration, transform
from speed_cases import BLUR, FAINT_NOISE, NOISE, Case
from torch import Tensor
from torch.nn import functional as F

# Gives pixels in 0..1, or nothing when only its time means anything.
Peer = Callable[[], Pixels | None]
TV_WEIGHT = 0.07


def quickest(work: Callable[[], object], seconds: float = 2) -> float:
    """Milliseconds: the least of as many runs as fit the time."""
    times: list[float] = []
    while sum(times) < seconds:
        began = time.perf_counter()
        work()
        times.append(time.perf_counter() - began)
    return 1000 * min(times)


def gaussian() -> Pixels:
    taps = np.exp(-0.5 * (np.arange(-6, 7) / BLUR) ** 2)
    return np.asarray(np.outer(taps, taps) / taps.sum() ** 2)


def dpir(seen: Pixels) -> Peer:
    """With untrained weights, which take as long as the published ones."""
    y = torch.tensor(np.atleast_3d(seen), dtype=torch.float32).permute(2, 0, 1)[None]
    net = deepinv.models.DRUNet(y.shape[1], y.shape[1], pretrained=None).eval()
    physics = deepinv.physics.BlurFFT(y.shape[1:], torch.tensor(gaussian(), dtype=torch.float32)[None, None])
    method = deepinv.optim.DPIR(FAINT_NOISE / 255, net)

    def run() -> None:
        with torch.no_grad():
            method(y, physics)

    return run


def peers(case: Case, threads: int) -> dict[str, Peer]:
    """For a grey picture."""
    torch.set_num_threads(threads)
    seen, profile, sigma = case.seen / 255, bm3d.BM3DProfile(), NOISE / 255
    profile.num_threads = threads
    if case.request.task == "denoise":
        return {
            "scikit-image TV": lambda: restoration.denoise_tv_chambolle(seen, TV_WEIGHT),
            "scikit-image non-local means": lambda: restoration.denoise_nl_means(seen, 5, 6, 0.8 * sigma, sigma=sigma),
            "BM3D": lambda: bm3d.bm3d(seen, sigma, profile),
        }
    if case.request.task == "deblur":
        padded = np.pad(seen, 16, "symmetric")
        return {
            "scikit-image Wiener": lambda: restoration.wiener(padded, gaussian(), 0.005)[16:-16, 16:-16],
            "DPIR with DRUNet": dpir(seen),
        }
    if case.request.task == "inpaint":
        return {"scikit-image biharmonic": lambda: restoration.inpaint_biharmonic(seen, case.holes)}
    return {"scikit-image bicubic": lambda: transform.resize(seen, case.truth.shape, order=3)}


def pytorch_call(model: str, side: int) -> tuple[float, float]:
    """Milliseconds for a shipped model's graph as PyTorch's own operators: one thread, single precision.

    Also the multiply-adds that are left of it under Winograd's F(6x6, 3x3), which takes 64 where there were 324.
    """
    torch.set_num_threads(1)
    graph, manifest = (
        onnx.load(ROOT / f"models/{model}.onnx").graph,
        json.loads((ROOT / f"models/{model}.json").read_text()),
    )
    values = {w.name: torch.tensor(numpy_helper.to_array(w)).float() for w in graph.initializer}
    shapes = {"image": (3, side), "guide": (3, side), "holes": (1, side), "memory": (manifest["memory"], side // 2)}
    shapes["condition"] = (len(manifest["condition"]), 1)
    values |= {name: torch.rand(1, channels, n, n) for name, (channels, n) in shapes.items()}
    values = {name: v.contiguous(memory_format=torch.channels_last) if v.ndim == 4 else v for name, v in values.items()}
    # PyTorch's shuffles order the channels another way, at the same cost.
    operators: dict[str, Callable[..., Tensor]] = {
        "Cast": lambda x, **_: x,
        "Conv": lambda x, w, b=None, **_: F.conv2d(x, w, b, padding=w.shape[-1] // 2),
        "Relu": lambda x: x.relu_(),
        "Add": torch.add,
        "Mul": torch.mul,
        "Concat": lambda *parts, axis: torch.cat(parts, axis),
        "SpaceToDepth": lambda x, blocksize: F.pixel_unshuffle(x, blocksize),
        "DepthToSpace": lambda x, blocksize: F.pixel_shuffle(x, blocksize),
    }
    nodes = [(node, {a.name: helper.get_attribute_value(a) for a in node.attribute}) for node in graph.node]

    @torch.inference_mode()
    def call() -> None:
        for node, attributes in nodes:
            values[node.output[0]] = operators[node.op_type](*(values[name] for name in node.input), **attributes)

    ms, convolutions = quickest(call, 1), [node for node in graph.node if node.op_type == "Conv"]
    layers = [(values[node.input[1]], values[node.output[0]][0, 0].numel()) for node in convolutions]
    return ms, sum(w.numel() * pixels * (64 / 324 if w.shape[-1] == 3 else 1) for w, pixels in layers)


def tv_objective(x: Pixels, seen: Pixels) -> float:
    down, across = np.diff(x, axis=0, append=x[-1:]), np.diff(x, axis=1, append=x[:, -1:])
    return float(0.5 * np.square(x - seen).sum() + TV_WEIGHT * np.hypot(down, across).sum())
