"""Export the start of a ×2 RRDB net into fixtures/, with its pixel unshuffle written in each of the usual two ways."""

from pathlib import Path

import torch
from torch import Tensor, nn

HERE = Path(__file__).parent / "fixtures"


class ByView(nn.Module):
    """Reads the sides from the tensor and reshapes it twice, as Real-ESRGAN's code does."""

    def forward(self, image: Tensor) -> Tensor:
        count, channels, height, width = image.size()
        rows, columns = height // 2, width // 2
        blocks = image.view(count, channels, rows, 2, columns, 2).permute(0, 1, 3, 5, 2, 4)
        return blocks.reshape(count, channels * 4, rows, columns)


def main() -> None:
    HERE.mkdir(exist_ok=True)
    sides = {2: "height", 3: "width"}
    for name, unshuffle in {"by_view": ByView(), "by_module": nn.PixelUnshuffle(2)}.items():
        torch.manual_seed(1)
        net = nn.Sequential(unshuffle, nn.Conv2d(12, 4, 3, padding=1), nn.Upsample(scale_factor=4), nn.Conv2d(4, 3, 1))
        torch.onnx.export(
            net.eval(),
            (torch.rand(1, 3, 64, 64),),
            HERE / f"unshuffled_{name}.onnx",
            dynamo=False,
            opset_version=17,
            input_names=["image"],
            output_names=["result"],
            dynamic_axes={"image": sides, "result": sides},
        )


if __name__ == "__main__":
    main()
