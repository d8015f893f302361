"""The net that reads what is wrong with a picture from the statistics of its cells.

Each cell gives features, and the log of a weight for each of a few groups of them. The weighted means over all cells go
through a small head, so the cells that show the most decide: the calm ones for noise, and the sharpest for blur. This
is the attention pooling of Ilse et al., "Attention-based Deep Multiple Instance Learning", ICML 2018.
"""

import torch
from diagnosis_cases import Labels
from diagnosis_features import FEATURES
from torch import Tensor, nn
from torch.nn import functional as F

HIDDEN, GROUPS, POOLED = 48, 6, 8


def dense(layer: nn.Conv2d, x: Tensor) -> Tensor:
    """The layers are 1x1 convolutions, so that Muon takes them."""
    return F.linear(x, layer.weight.flatten(1), layer.bias)


class Diagnoser(nn.Module):
    def __init__(self) -> None:
        super().__init__()
        self.first, self.second = nn.Conv2d(FEATURES, HIDDEN, 1), nn.Conv2d(HIDDEN, HIDDEN, 1)
        self.cells = nn.Conv2d(HIDDEN, GROUPS * (POOLED + 1), 1)
        self.hidden = nn.Conv2d(GROUPS * POOLED + 1, 2 * HIDDEN, 1)
        self.readings = nn.Linear(2 * HIDDEN, len(Labels._fields))

    def first_weight(self) -> Tensor:
        """Ratios of a cell's statistics get a greater gain than its contrast, which speeds training."""
        weight = self.first.weight.flatten(1)
        return 3 * (weight - 0.9 * weight.mean(1, keepdim=True))

    def forward(self, features: Tensor, step: Tensor) -> Tensor:
        """From pictures by cells by features, each picture's readings."""
        x = dense(self.second, F.linear(features, self.first_weight(), self.first.bias).relu()).relu()
        x = (self.cells.weight.flatten(1) @ x.mT + self.cells.get_parameter("bias")[:, None]).unflatten(1, (GROUPS, -1))
        pooled = (x[:, :, 1:] * x[:, :, :1].softmax(3)).sum(3).flatten(1)
        return torch.as_tensor(self.readings(dense(self.hidden, torch.cat([pooled, step[:, None]], 1)).relu()))
