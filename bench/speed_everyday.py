"""Times of the requests that people really make: a phone's photograph, a thumbnail, and a removal."""

import json
import subprocess
import tempfile
import time
from collections.abc import Callable
from functools import partial

import cv2
import numpy as np
from everyday import blots
from service import ROOT, Pixels, Request, Service, encoded, running, table
from skimage import data


def photograph(width: int, height: int, noise: float, quality: int) -> bytes:
    scene = np.asarray(data.astronaut())
    pixels = np.tile(scene, (height // 512 + 1, width // 512 + 1, 1))[:height, :width]
    return encoded(
        pixels + noise * np.random.default_rng(0).standard_normal(pixels.shape, np.float32), "JPEG", quality=quality
    )


def least(service: Service, request: Request) -> float:
    return min(service.post(request).whole for _ in range(2)) / 1000


def sharp_seconds(deno: str, file: bytes, threads: int, widths: list[int]) -> dict[str, float]:
    with tempfile.NamedTemporaryFile(suffix=".jpg") as photo:
        photo.write(file)
        photo.flush()
        command = [deno, "run", "--allow-all", "bench/sharp.ts", photo.name, *map(str, [threads, *widths])]
        return dict(json.loads(subprocess.check_output(command, cwd=ROOT)))


def uploads(deno: str, threads: int) -> str:
    """sharp restores nothing: beside each row it only reads the same file, and writes a result of the same size."""
    noisy, small = photograph(4000, 3000, 6, 92), photograph(960, 540, 0, 75)
    # The last field is the result's width, where sharp does the same job or a part of it.
    cases: dict[str, tuple[str, bytes, dict[str, object], int | None]] = {
        "reduce to 400 pixels": ("enhance", noisy, {"width": 400, "repair": "none"}, 400),
        "reduce to 1,600 pixels": ("enhance", noisy, {"width": 1600, "repair": "none"}, 1600),
        "enhance to 1,600 pixels": ("enhance", noisy, {"width": 1600}, 1600),
        "decode and encode": ("denoise", noisy, {"noise": 0}, 4000),
        "denoise with `instant`": ("denoise", noisy, {"preset": "instant"}, 4000),
        "denoise": ("denoise", noisy, {}, 4000),
        "upscale 960×540 by 2": ("upscale", small, {}, None),
    }
    theirs = sharp_seconds(deno, noisy, threads, [400, 1600, 4000])
    rows: list[list[object]] = []
    with running(deno, threads) as service:
        for name, (task, file, more, width) in cases.items():
            ours = least(service, Request(task, {"image": file}, {"format": "jpeg"} | more))
            peer = theirs.get(str(width))
            rows.append([name, f"{ours:.2f}", *([f"{peer:.2f}", f"{ours / peer:.1f}"] if peer else ["", ""])])
    return table(["JPEG to JPEG", "seconds", "sharp's, restoring nothing", "ratio"], rows)


def growth(deno: str, threads: int) -> str:
    """Each size has a process of its own, so that the peak memory is its own."""
    found: dict[float, tuple[float, float]] = {}
    for width, height in ((1264, 948), (4000, 3000)):
        request = Request("denoise", {"image": photograph(width, height, 6, 92)}, {"format": "jpeg"})
        with running(deno, threads) as service:
            found[width * height / 1e6] = least(service, request), service.peak_megabytes()
    first = min(taken for taken, _ in found.values())
    rows: list[list[object]] = [
        [f"{size:.1f}", f"{taken:.2f}", f"{taken / first:.1f}", round(peak)] for size, (taken, peak) in found.items()
    ]
    return table(["megapixels", "seconds", "over the first", "peak MB"], rows)


def seconds(work: Callable[[], object]) -> float:
    began = time.perf_counter()
    work()
    return time.perf_counter() - began


def shift_map(picture: Pixels, holes: Pixels) -> Pixels:
    result = np.zeros_like(picture)
    cv2.xphoto.inpaint(
        cv2.cvtColor(picture, cv2.COLOR_RGB2Lab), 255 * (~holes).astype(np.uint8), result, cv2.xphoto.INPAINT_SHIFTMAP
    )
    return result


def removal(deno: str) -> str:
    cv2.setNumThreads(1)
    rows: list[list[object]] = []
    with running(deno, 1) as service:
        for name in ("coffee", "chelsea", "rocket"):
            picture = np.ascontiguousarray(getattr(data, name)()[:320, :480])
            holes = blots(picture, np.random.default_rng(0))
            ours = least(service, Request("inpaint", {"image": encoded(picture), "mask": encoded(255 * holes)}))
            theirs = seconds(partial(shift_map, picture, holes))
            rows.append([name, f"{ours:.2f}", f"{theirs:.2f}", f"{ours / theirs:.2f}"])
    return table(["two blots removed, on one core", "our seconds", "OpenCV's shift-map", "share"], rows)
