"""Time whole requests beside other tools, and print Markdown tables. Run it on an idle Linux machine."""

import argparse
import json
import os
import re
import statistics
import subprocess
import tempfile
import time
from functools import partial
from itertools import product
from pathlib import Path

import numpy as np
from service import ROOT, deno, psnr, rounded, running, table
from skimage.restoration import denoise_tv_chambolle
from speed_cases import SIZES, TASKS, case
from speed_everyday import growth, removal, uploads
from speed_peers import TV_WEIGHT, peers, pytorch_call, quickest, tv_objective

DENO, CORES = deno(), len(os.sched_getaffinity(0))
# Requests to warm the service, and then to time.
ROUNDS = {"256": (4, 7), "1mp": (1, 2), "12mp": (0, 1)}
# The parts whose tables are in docs/speed.md. The others take minutes each.
IN_THE_MANUAL = ["uploads", "growth", "removal", "upscalers", "inside", "fft"]


def measure(task: str, size: str, threads: int, backend: str = "simd", preset: str = "fast") -> dict[str, float]:
    """The quickest round, in a process of its own so that the peak memory is this request's."""
    sample, (warm, timed) = case(task, size), ROUNDS[size]
    with running(DENO, threads, backend) as service:
        for _ in range(warm):
            service.post(sample.request, preset=preset)
        cpu = service.cpu_milliseconds()
        reply = min((service.post(sample.request, preset=preset) for _ in range(timed)), key=lambda r: r.whole)
        cpu = (service.cpu_milliseconds() - cpu) / timed
        quality = psnr(reply.pixels, sample.truth)
        return {"whole": reply.whole, **reply.stages, "cpu": cpu, "peak": service.peak_megabytes(), "psnr": quality}


def requests(sizes: list[str]) -> str:
    rows: list[list[object]] = []
    for size, task in product(sizes, TASKS):
        *whole_numbers, quality = measure(task, size, CORES).values()
        rows.append([task, size, CORES, *(round(value) for value in whole_numbers), f"{quality:.2f}"])
    return table(["task", "size", "threads", "ms", "decode", "solve", "encode", "CPU ms", "peak MB", "dB"], rows)


def cores() -> str:
    """In turns, because a shared host's speed drifts within a minute."""
    pairs = [[measure("denoise", "12mp", threads)["whole"] for threads in (1, CORES)] for _ in range(3)]
    pairs.append([min(times) for times in zip(*pairs, strict=True)])
    rows: list[list[object]] = [
        [name, round(one), round(every), f"{one / every:.2f}"]
        for name, (one, every) in zip((1, 2, 3, "least"), pairs, strict=True)
    ]
    return table(["12-megapixel denoise, turn", "ms on 1 thread", f"on {CORES}", "ratio"], rows)


def beside_peers(threads: int) -> str:
    rows: list[list[object]] = []
    for task in TASKS:
        sample, ours = case(task, "256"), measure(task, "256", threads)
        found: dict[str, tuple[float, float | None]] = {"fast": (ours["whole"], ours["psnr"])}
        for name, backend, preset in [("best", "simd", "best"), ("fast on onnxruntime-web", "wasm", "fast")]:
            figures = measure(task, "256", threads, backend, preset)
            found[name] = figures["whole"], figures["psnr"]
        for name, peer in peers(sample, threads).items():
            result = peer()
            found[name] = quickest(peer), None if result is None else psnr(rounded(255 * result), sample.truth)
        for name, (ms, quality) in found.items():
            rows.append([task, name, f"{ms:.0f}", f"{ms / ours['whole']:.2f}", f"{quality:.2f}" if quality else ""])
    return table(["task", f"method, on {threads} of {CORES} cores", "ms", "time over fast's", "dB"], rows)


def cold_start() -> str:
    request, times = case("denoise", "256").request, dict[str, list[float]](simd=[], wasm=[])
    for backend in [*times] * 5:
        began = time.perf_counter()
        with running(DENO, CORES, backend) as service:
            service.post(request)
            times[backend].append(1000 * (time.perf_counter() - began))
    ours, theirs = (statistics.median(values) for values in times.values())
    return table(
        ["cold start, ms", "with onnxruntime-web", "share"], [[round(ours), round(theirs), f"{ours / theirs:.0%}"]]
    )


def inside() -> str:
    noisy = case("denoise", "256")
    seen = noisy.seen / 255
    chambolles = {
        "its defaults": partial(denoise_tv_chambolle, noisy.seen, TV_WEIGHT),
        "single precision": partial(denoise_tv_chambolle, seen.astype(np.float32), TV_WEIGHT),
        "200 steps": partial(denoise_tv_chambolle, noisy.seen, TV_WEIGHT, eps=0),
    }
    with tempfile.TemporaryDirectory() as folder:
        paths = [Path(folder, name) for name in ("blurred.png", "noisy.png")]
        for path, sample in zip(paths, (case("deblur", "1mp"), noisy), strict=True):
            path.write_bytes(sample.request.files["image"])
        numbers = [TV_WEIGHT, *(tv_objective(run(), seen) for run in chambolles.values())]
        command = [DENO, "run", "--allow-all", "bench/speed_inside.ts", *map(str, [*paths, *numbers])]
        found = json.loads(subprocess.run(command, cwd=ROOT, check=True, stdout=subprocess.PIPE).stdout)

    calls: list[list[object]] = []
    for one in found["denoisers"]:
        native, products = pytorch_call(one["model"], one["side"])
        ours, others = one["simd"]["callMs"], [one["wasm"]["callMs"], native]
        share = products / ours / 1e6 / found["ceiling"]
        times = [f"{ours:.1f}", *(f"{ms:.1f} ({ms / ours:.2f}×)" for ms in others)]
        calls.append([one["model"], *times, f"{one['simd']['gmacs']:.0f}", f"{share:.0%}"])
    variation: list[list[object]] = []
    for (name, run), ours in zip(chambolles.items(), found["variation"], strict=True):
        ms = quickest(run, 1)
        variation.append([name, f"{ms:.1f}", f"{ours['ms']:.1f}", ours["steps"], f"{ms / ours['ms']:.1f}"])
    return "\n".join(
        [
            table(["one 256² call, ms", "ours", "onnxruntime-web", "PyTorch", "our GMAC/s", "of the ceiling"], calls),
            f"The ceiling: {found['ceiling']:.0f} GMAC/s.\n",
            table(["scikit-image's TV with", "its ms", "our ms", "our steps", "ratio"], variation),
            f"Outside the denoiser: {found['outside']:.0%} of a 1-megapixel deblur.\n",
        ]
    )


def update_manual(printed: str) -> None:
    """Puts each printed table in the place of the one whose first heading is the same."""
    page = ROOT / "docs/speed.md"
    tables = re.compile(r"^\| (.*?) *\|.*\n(?:\|.*\n)*", re.MULTILINE)
    measured = {found[1]: found[0] for found in tables.finditer(printed)}
    page.write_text(tables.sub(lambda old: measured.get(old[1], old[0]), page.read_text()))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "parts",
        nargs="*",
        help=f"by default {', '.join(IN_THE_MANUAL)}; also cold, peers, requests and cores",
    )
    parser.add_argument("--sizes", nargs="+", choices=SIZES, default=list(SIZES), help="for requests")
    parser.add_argument("--threads", type=int, default=1, help="for peers")
    parser.add_argument("--update", action="store_true", help="also write the tables into docs/speed.md")
    args = parser.parse_args()
    parts = {
        "inside": inside,
        "cold": cold_start,
        "peers": lambda: beside_peers(args.threads),
        "requests": lambda: requests(args.sizes),
        "cores": cores,
        "uploads": lambda: uploads(DENO, CORES),
        "growth": lambda: growth(DENO, CORES),
        "fft": lambda: subprocess.check_output([DENO, "run", "-A", "bench/fft.ts"], cwd=ROOT, text=True),
        "removal": lambda: removal(DENO),
        "upscalers": lambda: subprocess.check_output([DENO, "run", "-A", "bench/upscalers.ts"], cwd=ROOT, text=True),
    }
    for name in set(args.parts) - set(parts):
        parser.error(f"a part must be one of {', '.join(parts)}; got {name!r}")
    for name in args.parts or IN_THE_MANUAL:
        print(printed := parts[name](), flush=True)
        if args.update:
            update_manual(printed)


if __name__ == "__main__":
    main()
