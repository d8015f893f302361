import { invalidModel } from "../failures.ts";
import { FLOAT32, type Graph, type Port } from "../onnx.ts";
import { PIXEL_UNSHUFFLE } from "../unshuffle.ts";
import { arithmetic, clip, scalar } from "./arithmetic.ts";
import { Attributes } from "./attributes.ts";
import { type Builder, isConstant, isConvolution, type Value } from "./builder.ts";
import { convolve, convolveTransposed, depthToSpace, resizeNearest } from "./convolutions.ts";
import { spaceToDepth, Unsupported, type View, whole } from "./program.ts";

type Operator = (builder: Builder, inputs: Value[], attributes: Attributes) => Value;

function bound(value: Value | undefined, fallback: number): number {
  if (!value) return fallback;
  if (isConstant(value) && value.data?.length === 1) return value.data[0];
  throw new Unsupported("Clip whose bounds are not constants");
}

const blockSize = (attributes: Attributes) => Number(attributes.among("blocksize", "none", ..."12345678"));

/** Each operator with the number of inputs that it must have. */
const OPERATORS = new Map<string, [number, Operator]>(Object.entries({
  Conv: [2, convolve],
  ConvTranspose: [2, convolveTransposed],
  Add: [2, (builder, [a, b]) => arithmetic(builder, "Add", a, b)],
  Sub: [2, (builder, [a, b]) => arithmetic(builder, "Sub", a, b)],
  Mul: [2, (builder, [a, b]) => arithmetic(builder, "Mul", a, b)],
  Relu: [1, (builder, [x]) => clip(builder, x, 0, Infinity)],
  PRelu: [2, (builder, [x, slope]) => arithmetic(builder, "PRelu", x, slope)],
  LeakyRelu: [
    1,
    (builder, [x], attributes) => arithmetic(builder, "PRelu", x, scalar(attributes.number("alpha", 0.01))),
  ],
  Sigmoid: [1, (builder, [x]) => arithmetic(builder, "Sigmoid", x, scalar(0))],
  Resize: [1, resizeNearest],
  Clip: [1, (builder, [x, low, high], attributes) => {
    const least = bound(low, attributes.number("min", -Infinity));
    return clip(builder, x, least, bound(high, attributes.number("max", Infinity)));
  }],
  Concat: [1, (builder, parts, attributes) => {
    attributes.among("axis", "none", "1", "-3");
    return parts.flatMap((part) => builder.view(part));
  }],
  SpaceToDepth: [1, (builder, [x], attributes) => spaceToDepth(builder.view(x), blockSize(attributes))],
  [PIXEL_UNSHUFFLE]: [1, (builder, [x], attributes) => {
    const block = blockSize(attributes);
    return builder.view(x).flatMap((lane) => spaceToDepth([lane], block));
  }],
  DepthToSpace: [1, (builder, [x], attributes) => {
    const byChannel = attributes.among("mode", "DCR", "DCR", "CRD") === "CRD";
    return depthToSpace(builder, x, blockSize(attributes), byChannel);
  }],
  Identity: [1, (_, [x]) => x],
  Cast: [1, (_, [x], attributes) => {
    attributes.among("to", "none", String(FLOAT32));
    attributes.take("saturate");
    return x;
  }],
  Constant: [0, (_builder, _inputs, attributes) => {
    const value = attributes.take("value");
    if (typeof value === "object" && "shape" in value) return value;
    throw new Unsupported("Constant without a tensor");
  }],
}));

function inputView(builder: Builder, { name, type, shape }: Port): View {
  const [batch, channels, height, width] = shape;
  const isPicture = shape.length === 4 && batch <= 1 && channels > 0 && channels <= 4096;
  if (type !== FLOAT32 || !isPicture || (height === 1) !== (width === 1)) {
    throw new Unsupported(`the input "${name}", which is not one float32 picture with a fixed number of channels`);
  }
  return builder.input(name, channels, height === 1);
}

/** Turns a graph into the builder's steps. Throws `Unsupported` if the kernels cannot run it. */
export function lower(graph: Graph, builder: Builder): void {
  const lacking = new Set(graph.nodes.map(({ operator }) => operator).filter((name) => !OPERATORS.has(name)));
  if (lacking.size) throw new Unsupported([...lacking].join(", "));
  const values = new Map<string, Value>(graph.constants), uses = new Map<string, number>();
  for (const port of graph.inputs) values.set(port.name, inputView(builder, port));
  for (const name of [...graph.nodes.flatMap(({ inputs }) => inputs), ...graph.outputs.map(({ name }) => name)]) {
    uses.set(name, (uses.get(name) ?? 0) + 1);
  }

  function find(name: string): Value {
    const value = values.get(name);
    if (value) return value;
    if (graph.nodes.some(({ outputs }) => outputs.includes(name))) throw new Unsupported("nodes out of order");
    throw invalidModel(`the model uses "${name}", which nothing in it defines`);
  }

  for (const node of graph.nodes) {
    const [needed, operator] = OPERATORS.get(node.operator)!, attributes = new Attributes(node);
    const inputs: Value[] = [], [name] = node.outputs;
    // An optional input that is left out has no name.
    for (let i = 0; i < Math.max(needed, node.inputs.length); i++) {
      if (node.inputs[i]) inputs[i] = find(node.inputs[i]);
      else if (i < needed) throw invalidModel(`the model's ${node.operator} "${name}" lacks input ${i + 1}`);
    }
    const value = operator(builder, inputs, attributes);
    attributes.finish();
    values.set(name, isConvolution(value) && uses.get(name)! > 1 ? builder.view(value) : value);
  }

  // Every output is computed before the first is stored, since storing may overwrite an input.
  const results = graph.outputs.map(({ name, type }) => {
    if (type !== FLOAT32) throw new Unsupported(`the output "${name}", which is not float32`);
    return [name, builder.dense(find(name))] as const;
  });
  for (const [name, slot] of results) {
    builder.emit({ kind: "store", name, source: whole(slot), out: { ...slot, planar: true } });
  }
}
