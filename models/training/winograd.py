"""Training's 3x3 convolutions on winograd.c, which is compiled for this CPU on first use.

bench_winograd.py holds it to PyTorch's own, in results and in speed.
"""

import ctypes
import subprocess
import tempfile
from functools import cache
from pathlib import Path
from typing import Any

import torch
from torch import Tensor

# The filter transform G of each tile size: a row for each interpolation point p is (1, p, p²) times a scale.
POINTS: dict[int, list[tuple[float, float]]] = {
    3: [(0, 1 / 2), (1, -1 / 2), (-1, -1 / 6), (2, 1 / 6)],
    6: [(0, 1), (1, -2 / 9), (-1, -2 / 9), (2, 1 / 90), (-2, 1 / 90), (0.5, 32 / 45), (-0.5, 32 / 45)],
}
# Tiles transformed at a time.
CHUNK = {3: 84, 6: 36}
WIDEST = 256
SCRATCH = torch.empty(2 * 64 * (36 * WIDEST + 16))


@cache
def library() -> ctypes.CDLL:
    with tempfile.TemporaryDirectory() as folder:
        flags = ["-O3", "-march=native", "-fno-signed-zeros", "-ffinite-math-only", "-shared", "-fPIC"]
        subprocess.run(["cc", *flags, Path(__file__).with_suffix(".c"), "-o", f"{folder}/winograd.so"], check=True)
        return ctypes.CDLL(f"{folder}/winograd.so")


@cache
def filter_transform(tile: int) -> Tensor:
    g = torch.tensor([[scale, scale * p, scale * p * p] for p, scale in POINTS[tile]] + [[0, 0, 1]])
    return torch.kron(g, g)


def product(a: Tensor, b: Tensor) -> Tensor:
    """NumPy's matrix product, which is faster than PyTorch's where one side is as short as a filter's nine taps."""
    return torch.from_numpy(a.numpy() @ b.numpy())


class Filters:
    """One convolution's weights in Winograd's domain, where every call of an update adds its gradient."""

    def __init__(self, weight: Tensor, tile: int) -> None:
        self.tile, (self.outputs, self.inputs) = tile, weight.shape[:2]
        assert self.inputs % 16 == self.outputs % 16 == 0 and max(self.inputs, self.outputs) <= WIDEST
        taps = weight.detach().permute(2, 3, 1, 0)
        self.values = product(filter_transform(tile), taps.reshape(9, -1))
        if torch.is_grad_enabled():
            self.transposed = product(filter_transform(tile), taps.transpose(2, 3).reshape(9, -1))
            self.gradient = torch.zeros_like(self.values)

    def call(self, name: str, x: Tensor, *arrays: Tensor | None) -> None:
        assert x.is_contiguous() and x.shape[1] % self.tile == x.shape[2] % self.tile == 0
        shape = (ctypes.c_int * 7)(*x.shape[:3], self.inputs, self.outputs, self.tile, CHUNK[self.tile])
        library()[name](shape, *(None if a is None else ctypes.c_void_p(a.data_ptr()) for a in (x, *arrays)))

    def forward(self, x: Tensor, shift: Tensor | None = None, skip: Tensor | None = None) -> Tensor:
        out = torch.empty(*x.shape[:3], self.outputs)
        self.call("forward", x, self.values, shift, skip, out, SCRATCH)
        return out

    def backward(self, x: Tensor, d_out: Tensor, d_x: Tensor) -> Tensor:
        self.call("backward", x, self.transposed, d_out, d_x, self.gradient, SCRATCH)
        return d_x


class Gather(torch.autograd.Function):
    """Gives a token that each use of the filters takes, so that autograd collects their gradient last."""

    @staticmethod
    def forward(ctx: Any, _weight: Tensor, filters: Filters) -> Tensor:
        ctx.filters = filters
        return torch.zeros(())

    @staticmethod
    def backward(ctx: Any, *_: Tensor) -> tuple[Tensor, None]:
        f = ctx.filters
        taps = product(filter_transform(f.tile).T, f.gradient)
        return taps.view(3, 3, f.inputs, f.outputs).permute(3, 2, 0, 1), None


Prepared = tuple[Filters, Tensor]


def prepared(weight: Tensor, side: int) -> Prepared:
    """For pictures whose sides are multiples of `side`, itself one of 3."""
    filters = Filters(weight, 3 if side % 6 or side <= 12 else 6)
    return filters, Gather.apply(weight, filters)


class Convolution(torch.autograd.Function):
    @staticmethod
    def forward(ctx: Any, x: Tensor, skip: Tensor | None, filters: Filters, _token: Tensor) -> Tensor:
        ctx.filters, ctx.skipped = filters, skip is not None
        ctx.save_for_backward(x)
        return filters.forward(x, skip=skip)

    @staticmethod
    def backward(ctx: Any, *d_out: Tensor) -> tuple[Tensor | None, ...]:
        (x,), d = ctx.saved_tensors, d_out[0].contiguous()
        return ctx.filters.backward(x, d, torch.zeros_like(x)), d if ctx.skipped else None, None, None


class Residual(torch.autograd.Function):
    """x + second(relu(first(x) + shift))"""

    @staticmethod
    def forward(ctx: Any, x: Tensor, shift: Tensor, first: Filters, _a: Tensor, second: Filters, _b: Tensor) -> Tensor:
        inner = first.forward(x, shift=shift.contiguous())
        ctx.filters = first, second
        ctx.save_for_backward(x, inner)
        return second.forward(inner, skip=x)

    @staticmethod
    def backward(ctx: Any, *d_out: Tensor) -> tuple[Tensor | None, ...]:
        (x, inner), (first, second) = ctx.saved_tensors, ctx.filters
        d_x, d_shift = d_out[0].clone(memory_format=torch.contiguous_format), torch.zeros(len(x), first.outputs)
        d_inner = second.backward(inner, d_x, torch.zeros_like(inner))
        first.call("gate", inner, d_inner, d_shift)
        return first.backward(x, d_inner, d_x), d_shift, None, None, None, None
