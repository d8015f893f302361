"""Builds ONNX graphs from the few operators that every backend runs."""

import numpy as np
import onnx
from onnx import TensorProto, helper, numpy_helper
from torch import Tensor

Shapes = dict[str, list[int | str]]


class Graph:
    def __init__(self, half: bool) -> None:
        """With `half`, weights are stored in float16 and cast on loading; the arithmetic is float32 either way."""
        self.half = half
        self.nodes: list[onnx.NodeProto] = []
        self.weights: list[TensorProto] = []

    def node(self, kind: str, *inputs: str, name: str | None = None, **attributes: int | list[int]) -> str:
        name = name or f"{kind.lower()}{len(self.nodes)}"
        node = helper.make_node(kind, inputs, [name])
        node.attribute.extend(helper.make_attribute(key, value) for key, value in attributes.items())
        self.nodes.append(node)
        return name

    def constant(self, name: str, value: Tensor) -> str:
        array = value.detach().contiguous().numpy().astype(np.float16 if self.half else np.float32)
        self.weights.append(numpy_helper.from_array(array, name))
        return self.node("Cast", name, to=TensorProto.FLOAT) if self.half else name

    def conv(self, x: str, name: str, weight: Tensor, bias: Tensor | None = None) -> str:
        weight = weight[..., None, None] if weight.ndim == 2 else weight
        inputs = [x, self.constant(f"{name}.weight", weight)]
        if bias is not None:
            inputs.append(self.constant(f"{name}.bias", bias))
        size = weight.shape[-1]
        return self.node("Conv", *inputs, kernel_shape=[size] * 2, pads=[size // 2] * 4)

    def model(self, name: str, inputs: Shapes, outputs: Shapes) -> onnx.ModelProto:
        def described(shapes: Shapes) -> list[onnx.ValueInfoProto]:
            return [helper.make_tensor_value_info(key, TensorProto.FLOAT, shape) for key, shape in shapes.items()]

        graph = helper.make_graph(self.nodes, name, described(inputs), described(outputs), self.weights)
        model = helper.make_model(graph, opset_imports=[helper.make_opsetid("", 17)], ir_version=8)
        onnx.checker.check_model(model, full_check=True)
        return model
