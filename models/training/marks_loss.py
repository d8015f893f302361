"""A batch of cases for the marks detector, and its cross-entropy, weighted by the harm of each mistake."""

from typing import NamedTuple

import numpy as np
import torch
from marks_cases import Case, Cases
from marks_net import MarksNet
from marks_views import View, Views
from numpy.typing import NDArray
from pictures import Bytes, Floats, Rng
from PIL import Image
from scipy import ndimage
from torch import Tensor
from torch.nn import functional as F

# The side and number of the cases in successive batches. Small cases are varied, and large ones show more context.
SHAPES = ((96, 6), (96, 6), (144, 3))
# A case is cut from a larger one, so that the net cannot count on the place of JPEG's blocks.
SLACK = 8


def dilated(mask: NDArray[np.bool_]) -> NDArray[np.bool_]:
    rows = mask.copy()
    rows[1:] |= mask[:-1]
    rows[:-1] |= mask[1:]
    out = rows.copy()
    out[:, 1:] |= rows[:, :-1]
    out[:, :-1] |= rows[:, 1:]
    return out


def labelled(case: Case) -> tuple[Floats, Floats]:
    """The weights of each pixel as a mark and as no mark.

    A mark counts by how plainly it shows. A false mark counts by the detail that its fill would lose, and little at
    the rim of a true one.
    """
    marked = (case.opacity > 0.1) & (case.change > 4 + 0.7 * case.grain)
    detail = np.abs(case.clean - ndimage.uniform_filter(case.clean, 7))
    harm = np.minimum(0.6 + detail / 12, 3)
    harm[dilated(case.opacity > 0.1)] = 0.25
    return marked * case.weight * np.clip(case.change / 35, 0.4, 1.8), ~marked * harm


def example(rng: Rng, cases: Cases, image: Image.Image) -> tuple[Bytes, Floats, Floats]:
    # Most scans are upright.
    turn = int(rng.integers(8)) if rng.random() < 0.25 else int(rng.choice([0, 7]))
    case = cases.case(rng, image.transpose(Image.Transpose(turn)) if turn < 7 else image)
    top, left = rng.integers(SLACK, size=2)
    part = np.s_[top : top - SLACK, left : left - SLACK]
    as_mark, as_picture = labelled(case)
    return case.seen[part], as_mark[part], as_picture[part]


class Batch(NamedTuple):
    """Its pictures depend on the net's recent mistakes, so they are drawn when the net is at hand."""

    rng: Rng
    cases: Cases
    views: Views

    def drawn(self, side: int, count: int, mistakes: Tensor) -> tuple[list[View], list[Tensor]]:
        """The views, and then the pixels that the net takes with their weights as marks and as no marks."""
        chosen = [self.views.draw(self.rng, side, mistakes) for _ in range(count)]
        examples = [example(self.rng, self.cases, self.views.pixels(view, side + SLACK)) for view in chosen]
        seen, *weights = (torch.from_numpy(np.stack(part, dtype=np.float32)) for part in zip(*examples, strict=True))
        return chosen, [seen.div_(255).sub_(0.5), *weights]


class MiningNet(MarksNet):
    """Hard negative mining: the net remembers the view with the worst false marks of each recent batch.

    They are buffers so that a checkpoint holds them.
    """

    mistakes: Tensor
    batches: Tensor

    def __init__(self) -> None:
        super().__init__()
        self.register_buffer("mistakes", torch.zeros(1500, len(View._fields)))
        self.register_buffer("batches", torch.tensor(0))


def loss(net: MiningNet, batch: Batch) -> Tensor:
    done = int(net.batches)
    views, (pixels, as_mark, as_picture) = batch.drawn(*SHAPES[done % len(SHAPES)], net.mistakes[:done])
    odds = net(pixels)
    cost = F.softplus(odds)
    false = as_picture * cost
    worst = int((false.detach() - 1).relu_().sum((1, 2)).argmax())
    net.mistakes[done % len(net.mistakes)] = torch.tensor(views[worst])
    net.batches.add_(1)
    return torch.addcmul(false, as_mark, cost - odds).mean()
