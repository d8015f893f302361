"""The service as a child process on loopback, and a client for it. Memory and CPU time are read from Linux's /proc."""

import io
import json
import os
import re
import subprocess
import time
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np
import requests
from numpy.typing import NDArray
from PIL import Image

ROOT = Path(__file__).resolve().parent.parent
Pixels = NDArray[Any]


def rounded(pixels: Pixels) -> Pixels:
    return np.asarray(np.clip(np.rint(pixels), 0, 255), np.uint8)


def decoded(file: bytes) -> Pixels:
    return np.asarray(Image.open(io.BytesIO(file)))


def encoded(pixels: Pixels, kind: str = "PNG", **options: int) -> bytes:
    buffer = io.BytesIO()
    Image.fromarray(rounded(pixels)).save(buffer, kind, **options)
    return buffer.getvalue()


def psnr(a: Pixels, b: Pixels) -> float:
    return float(10 * np.log10(255**2 / max(1e-6, float(np.mean(np.square(a.astype(np.float32) - b))))))


@dataclass
class Request:
    task: str
    files: dict[str, bytes]
    options: dict[str, object] = field(default_factory=dict)


@dataclass
class Reply:
    pixels: Pixels
    report: dict[str, Any]
    # Milliseconds, of the whole request as the client saw it and of the service's stages.
    whole: float
    stages: dict[str, float]


@dataclass
class Service:
    url: str
    pid: int

    def post(self, request: Request, **more: object) -> Reply:
        began = time.perf_counter()
        reply = requests.post(f"{self.url}/v1/{request.task}", request.options | more, files=request.files)
        whole = 1000 * (time.perf_counter() - began)
        if not reply.ok:
            raise SystemExit(reply.text)
        stages = {name: float(ms) for name, ms in re.findall(r"(\w+);dur=([\d.]+)", reply.headers["Server-Timing"])}
        return Reply(decoded(reply.content), json.loads(reply.headers["Restoration-Report"]), whole, stages)

    def peak_megabytes(self) -> float:
        status = Path(f"/proc/{self.pid}/status").read_text()
        return int(status.split("VmHWM:")[1].split()[0]) * 1024 / 1e6

    def cpu_milliseconds(self) -> float:
        user, system = Path(f"/proc/{self.pid}/stat").read_text().rsplit(")")[1].split()[11:13]
        return 1000 * (int(user) + int(system)) / os.sysconf("SC_CLK_TCK")


def deno() -> str:
    """The binary itself, since npm's launcher would add Node's start to every cold start."""
    command = ["deno", "eval", "console.log(Deno.execPath())"]
    return subprocess.run(command, check=True, capture_output=True, text=True).stdout.strip()


@contextmanager
def running(binary: str, threads: int, backend: str = "simd") -> Iterator[Service]:
    settings = {"HOST": "127.0.0.1", "PORT": "0", "REANCHOR_THREADS": str(threads), "REANCHOR_BACKEND": backend}
    command = [binary, "run", "--allow-all", "--unstable-no-legacy-abort", "--v8-flags=--expose-gc", "main.ts"]
    environment = os.environ | settings | {"REANCHOR_LOG": "false"}
    with subprocess.Popen(command, cwd=ROOT, env=environment, stdout=subprocess.PIPE, text=True) as process:
        try:
            assert process.stdout
            yield Service(json.loads(process.stdout.readline())["url"], process.pid)
        finally:
            process.terminate()


def table(heads: list[str], rows: list[list[object]]) -> str:
    """As Markdown."""
    lines = [heads, ["---"] * len(heads), *([str(cell) for cell in row] for row in rows)]
    return "".join(f"| {' | '.join(line)} |\n" for line in lines)
