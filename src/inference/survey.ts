// Reads from a graph what a manifest may leave out. It follows only how many pixels each tensor has for each one of the
// input, so it needs no size, and takes graphs that our kernels cannot run.
import { elements } from "./failures.ts";
import { type Constant, constantsOf, type GraphNode, readOnnx } from "./onnx.ts";
import { foldUnshuffles, PIXEL_UNSHUFFLE } from "./unshuffle.ts";

export interface Survey {
  /** The multiply-adds of its convolutions and its products with weights, for each pixel of the first input. */
  cost: number;
  /** False if the graph does heavy work that `cost` leaves out, such as attention, or resizes by an amount not seen. */
  complete: boolean;
  /** What the input's sides must be multiples of, for its moves from space to depth. */
  multiple: number;
}

const UNCOUNTED = /^(Einsum|DFT|STFT|GridSample|LSTM|GRU|RNN|If|Loop|Scan)$|Attention|Conv.|.Conv|MatMul.|.MatMul/;
const TO_DEPTH = ["SpaceToDepth", PIXEL_UNSHUFFLE];

function product({ attributes }: GraphNode, name: string): number {
  const value = attributes.get(name);
  return Array.isArray(value) ? elements(value) : 1;
}

/** How many pixels a node gives for each that it takes, if that can be seen. */
function growthOf(node: GraphNode, constants: Map<string, Constant>): number | undefined {
  const { operator, inputs } = node;
  if (operator === "ConvTranspose") return product(node, "strides");
  if (operator === "DepthToSpace") return product(node, "blocksize") ** 2;
  if (TO_DEPTH.includes(operator)) return product(node, "blocksize") ** -2;
  if (/^(Global\w+Pool|Shape|Size)$/.test(operator)) return 0;
  if (operator === "Resize" || operator === "Upsample") {
    const scales = constants.get(inputs[Math.min(2, inputs.length - 1)])?.data;
    return scales?.length === 4 ? scales[2] * scales[3] : undefined;
  }
  return 1 / product(node, "strides");
}

const greatestDivisor = (a: number, b: number): number => b ? greatestDivisor(b, a % b) : a;

/** @throws {ReanchorError} `invalid-model` for a file that is not ONNX. */
export function surveyModel(model: Uint8Array): Survey {
  const graph = foldUnshuffles(readOnnx(model)), constants = constantsOf(graph);
  const pixels = new Map(graph.inputs.slice(0, 1).map(({ name }) => [name, 1]));
  const survey = { cost: 0, complete: true, multiple: 1 };
  // A graph that pads its own input needs no multiple.
  let padded = false;
  for (const node of graph.nodes) {
    const { operator, inputs, outputs } = node, growth = growthOf(node, constants);
    const taken = inputs.reduce((most, name) => Math.max(most, pixels.get(name) ?? 0), 0),
      given = taken * (growth ?? 1);
    for (const name of outputs) pixels.set(name, given);
    if (/^(Conv|ConvTranspose|MatMul|Gemm)$/.test(operator)) {
      const weights = constants.get(inputs[1]);
      if (weights) survey.cost += elements(weights.shape) * (operator === "ConvTranspose" ? taken : given);
      else survey.complete = false;
    } else if (growth === undefined || UNCOUNTED.test(operator)) survey.complete = false;
    padded ||= operator === "Pad";
    const side = Math.round(given ** -0.5);
    if (TO_DEPTH.includes(operator) && !padded && side >= 1 && side < Infinity) {
      survey.multiple *= side / greatestDivisor(side, survey.multiple);
    }
  }
  return { ...survey, cost: Math.ceil(survey.cost) };
}
