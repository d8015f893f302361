"""A residual block's forward and backward passes on our kernels and on PyTorch's: the difference and the speed."""

import time
from collections.abc import Callable

import torch
from torch import Tensor
from torch.nn import functional as F
from winograd import Residual, prepared

Block = Callable[[Tensor, Tensor, Tensor, Tensor], Tensor]
# The filters are transformed once for all the calls of a schedule.
CALLS = 4


def ours(x: Tensor, shift: Tensor, first: Tensor, second: Tensor) -> Tensor:
    filters = (*prepared(first, x.shape[1]), *prepared(second, x.shape[1]))
    for _ in range(CALLS):
        x = Residual.apply(x, shift, *filters)
    return x


def theirs(x: Tensor, shift: Tensor, first: Tensor, second: Tensor) -> Tensor:
    x = x.permute(0, 3, 1, 2)
    for _ in range(CALLS):
        x = x + F.conv2d((F.conv2d(x, first, padding=1) + shift[..., None, None]).relu(), second, padding=1)
    return x.permute(0, 2, 3, 1)


def measured(block: Block, inputs: list[Tensor]) -> tuple[list[Tensor], float]:
    """The result with its gradients, and the best time of three."""
    seconds = []
    for _ in range(3):
        start = time.process_time()
        out = block(*inputs)
        gradients = torch.autograd.grad(out, inputs, out.detach())
        seconds.append(time.process_time() - start)
    return [out.detach(), *gradients], min(seconds)


def main() -> None:
    torch.set_num_threads(1)
    torch.manual_seed(0)
    for width, side in ((32, 36), (64, 18), (96, 9), (48, 36), (96, 18), (128, 9)):
        weights = [0.3 * torch.randn(width, width, 3, 3) / (3 * width**0.5) for _ in range(2)]
        inputs = [t.requires_grad_() for t in (torch.randn(8, side, side, width), torch.randn(8, width), *weights)]
        (got, fast), (want, slow) = measured(ours, inputs), measured(theirs, inputs)
        error = max(float((a - b).norm() / b.norm()) for a, b in zip(got, want, strict=True))
        rate = CALLS * 6 * 8 * side**2 * 9 * width**2 / fast / 1e9
        print(
            f"{width} channels at {side}x{side}: {rate:.0f} GMAC/s, {slow / fast:.1f} times PyTorch, error {error:.0e}"
        )
        if not error < 1e-3:
            raise SystemExit("the results differ")


if __name__ == "__main__":
    main()
