// Reads the part of ONNX that our kernels can run. The field numbers are those of onnx.proto.
import { elements, invalidModel } from "./failures.ts";
import { Message } from "./protobuf.ts";

export const FLOAT32 = 1;
const FLOAT16 = 10;
const INT64 = 7;
/** A list of integers that is longer than this describes no shape. */
const MOST_AXES = 8;

export interface Constant {
  shape: number[];
  /** Absent for anything but floats of 16 or 32 bits that are stored in the file itself. */
  data?: Float32Array;
  /** The values of a short list of integers, such as a shape. */
  integers?: number[];
}

/** An input or output of the graph. A side of 0 is left open. */
export interface Port {
  name: string;
  type: number;
  shape: number[];
}

export interface GraphNode {
  /** The operator's name, preceded by its domain if that is not ONNX's own. */
  operator: string;
  inputs: string[];
  outputs: string[];
  /** A single number is a list of one. */
  attributes: Map<string, number[] | string | Constant>;
}

export interface Graph {
  inputs: Port[];
  outputs: Port[];
  nodes: GraphNode[];
  constants: Map<string, Constant>;
}

/** What one unit of a half's significand is worth, for each sign and exponent. */
const UNITS = Float32Array.from({ length: 64 }, (_, top) => {
  const exponent = top & 31;
  return (top & 32 ? -1 : 1) * (exponent === 31 ? Infinity : 2 ** (Math.max(exponent, 1) - 25));
});

function widen(halves: Uint16Array): Float32Array {
  const floats = new Float32Array(halves.length);
  for (let i = 0; i < halves.length; i++) {
    const half = halves[i];
    floats[i] = UNITS[half >> 10] * (half & 1023 | (half & 0x7c00 ? 1024 : 0));
  }
  return floats;
}

function readIntegers(tensor: Message): number[] {
  const bytes = tensor.bytes(9);
  return bytes ? Array.from(new BigInt64Array(new Uint8Array(bytes).buffer), Number) : tensor.integers(7);
}

function readConstant(tensor: Message): Constant {
  const shape = tensor.integers(1), [type] = tensor.integers(2), [external] = tensor.integers(14);
  if (!external && type === INT64 && elements(shape) <= MOST_AXES) return { shape, integers: readIntegers(tensor) };
  if (external || (type !== FLOAT32 && type !== FLOAT16)) return { shape };
  // A copy, since the file does not align its values.
  const bytes = tensor.bytes(9), raw = bytes && new Uint8Array(bytes).buffer;
  const data = type === FLOAT16
    ? widen(raw ? new Uint16Array(raw) : Uint16Array.from(tensor.integers(5)))
    : (raw ? new Float32Array(raw) : Float32Array.from(tensor.floats(4)));
  if (data.length !== elements(shape) || shape.some((side) => side < 0)) {
    throw new Error(`the tensor "${tensor.strings(8)}" has ${data.length} values for the shape [${shape}]`);
  }
  return { shape, data };
}

function readPort(info: Message): Port {
  const tensor = info.message(2).message(1);
  const shape = tensor.message(2).messages(1).map((side) => Math.max(0, ...side.integers(1)));
  return { name: info.strings(1)[0], type: tensor.integers(1)[0], shape };
}

function readAttribute(attribute: Message): number[] | string | Constant {
  if (attribute.bytes(5)) return readConstant(attribute.message(5));
  return attribute.strings(4)[0] ??
    attribute.floats(2).concat(attribute.integers(3), attribute.floats(7), attribute.integers(8));
}

function readNode(node: Message): GraphNode {
  const domain = node.strings(7).filter((name) => name !== "" && name !== "ai.onnx");
  return {
    operator: [...domain, ...node.strings(4)].join("."),
    inputs: node.strings(1),
    outputs: node.strings(2),
    attributes: new Map(node.messages(5).map((attribute) => [attribute.strings(1)[0], readAttribute(attribute)])),
  };
}

/** The graph's weights and the values of its Constant nodes, by name. */
export function constantsOf({ constants, nodes }: Graph): Map<string, Constant> {
  const all = new Map(constants);
  for (const { operator, inputs, outputs: [name], attributes } of nodes) {
    // An exporter stores equal weights once, and names them again by Identity.
    const value = operator === "Identity" ? all.get(inputs[0]) : operator === "Constant" && attributes.get("value");
    if (typeof value === "object" && "shape" in value) all.set(name, value);
  }
  return all;
}

export function readOnnx(model: Uint8Array): Graph {
  try {
    const graph = new Message(model).message(7), outputs = graph.messages(12).map(readPort);
    if (!outputs.length) throw new Error("it has no graph with an output");
    const constants = new Map(graph.messages(5).map((tensor) => [tensor.strings(8)[0], readConstant(tensor)]));
    // Older exporters list the weights among the inputs too.
    const inputs = graph.messages(11).map(readPort).filter(({ name }) => !constants.has(name));
    return { inputs, outputs, nodes: graph.messages(1).map(readNode), constants };
  } catch (cause) {
    throw invalidModel(`the model (${model.length} bytes) is not valid ONNX: ${(cause as Error).message}`, cause);
  }
}
