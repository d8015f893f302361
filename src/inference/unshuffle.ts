// ONNX's SpaceToDepth orders channels otherwise than PyTorch's pixel unshuffle, so an exporter writes that as a
// Transpose of six axes between reshapings. This finds those, and puts one node in their place.
import { type Constant, constantsOf, type Graph, type GraphNode } from "./onnx.ts";
import { RESHAPING, shapesFrom } from "./shapes.ts";

/** Our own operator. Its output has each input channel's `blocksize`² phases side by side. */
export const PIXEL_UNSHUFFLE = "reanchor.PixelUnshuffle";
const PERMUTATION = "0,1,3,5,2,4";
/** The reshapings are tried on these heights and widths, which every block up to 8 divides. */
const TRIALS = [[840, 1680], [4200, 2520]];

const isReshaping = (node?: GraphNode): node is GraphNode => Object.hasOwn(RESHAPING, node?.operator ?? "");

/** The channels of each picture in a graph, as far as they are plain to see. */
function channelsIn({ inputs, nodes }: Graph, constants: Map<string, Constant>): Map<string, number> {
  const channels = new Map(inputs.map(({ name, shape }) => [name, shape[1]]));
  for (const { operator, inputs, outputs: [name] } of nodes) {
    const given = inputs.map((input) => channels.get(input) ?? 0), weights = constants.get(inputs[1])?.shape;
    if (operator === "Conv" && weights) channels.set(name, weights[0]);
    else channels.set(name, given.reduce((a, b) => operator === "Concat" ? a + b : Math.max(a, b), 0));
  }
  return channels;
}

/** The node that does what `transpose` and the reshapings around it do, if that is a pixel unshuffle. */
function unshuffleAround(transpose: GraphNode, graph: Graph): GraphNode | undefined {
  const { nodes } = graph, at = nodes.indexOf(transpose), constants = constantsOf(graph);
  let [source, result] = [transpose.inputs[0], transpose.outputs[0]];
  for (const node of nodes.slice(0, at).reverse()) {
    if (isReshaping(node) && node.outputs[0] === source) source = node.inputs[0];
  }
  for (const node of nodes.slice(at + 1)) if (isReshaping(node) && node.inputs[0] === result) result = node.outputs[0];
  const channels = channelsIn(graph, constants).get(source) || 1;
  const [block, again] = TRIALS.map(([height, width]) => {
    const shapes = shapesFrom(nodes, constants, source, [1, channels, height, width]);
    const [split, joined] = [transpose.inputs[0], result].map((name) => shapes.get(name)?.shape);
    const side = split?.[3] ?? NaN, [rows, columns] = [height / side, width / side];
    const fits = String(split) === String([1, channels, rows, side, columns, side]) &&
      String(joined) === String([1, channels * side ** 2, rows, columns]);
    return fits ? side : NaN;
  });
  if (block !== again) return undefined;
  const attributes = new Map([["blocksize", [block]]]);
  return { operator: PIXEL_UNSHUFFLE, inputs: [source], outputs: [result], attributes };
}

function withoutUnused(nodes: GraphNode[], { outputs }: Graph): GraphNode[] {
  const needed = new Set(outputs.map(({ name }) => name));
  return nodes.toReversed().filter((node) => {
    const isUsed = node.outputs.some((name) => needed.has(name));
    if (isUsed) { for (const name of node.inputs) needed.add(name); }
    return isUsed;
  }).reverse();
}

export function foldUnshuffles(graph: Graph): Graph {
  const folded = new Map<string, GraphNode>();
  for (const node of graph.nodes) {
    const isCandidate = node.operator === "Transpose" && String(node.attributes.get("perm")) === PERMUTATION;
    const unshuffle = isCandidate && unshuffleAround(node, graph);
    if (unshuffle) folded.set(unshuffle.outputs[0], unshuffle);
  }
  if (folded.size === 0) return graph;
  return { ...graph, nodes: withoutUnused(graph.nodes.map((node) => folded.get(node.outputs[0]) ?? node), graph) };
}
