import assert from "node:assert/strict";
import type { Constant, Graph } from "../../src/inference/onnx.ts";

/** Planes of SIDE × SIDE, which hold a filter of 7 × 7 wherever it covers the centre. */
type Planes = Float64Array[];
export const SIDE = 15, CENTRE = 7;
const zeros = (count: number): Planes => Array.from({ length: count }, () => new Float64Array(SIDE * SIDE));

function impulse(count: number, at: number): Planes {
  const planes = zeros(count);
  planes[at][CENTRE * SIDE + CENTRE] = 1;
  return planes;
}

function convolve(x: Planes, { shape: [outputs, inputs, size], data }: Constant, bias?: Constant): Planes {
  return zeros(outputs).map((out, o) => {
    out.fill(bias?.data?.[o] ?? 0);
    for (let tap = 0; tap < inputs * size * size; tap++) {
      const [weight, from] = [data![o * inputs * size * size + tap], x[Math.floor(tap / size ** 2)]];
      const [dx, dy] = [tap % size - (size >> 1), Math.floor(tap / size) % size - (size >> 1)];
      for (let y = Math.max(0, -dy); weight && y < Math.min(SIDE, SIDE - dy); y++) {
        for (let i = Math.max(0, -dx); i < Math.min(SIDE, SIDE - dx); i++) {
          out[y * SIDE + i] += weight * from[(y + dy) * SIDE + i + dx];
        }
      }
    }
    return out;
  });
}

/** Runs the graph with `replace` in place of each clip to ±1. */
function evaluate(graph: Graph, image: Planes, replace: (node: string, x: Planes) => Planes): Planes {
  const values = new Map([[graph.inputs[0].name, image]]);
  for (const { operator, inputs, outputs: [name] } of graph.nodes) {
    const [x, other] = inputs.map((input) => values.get(input)!);
    const [, second, third] = inputs.map((input) => graph.constants.get(input)!);
    const each = (f: (v: number, w: number) => number) =>
      x.map((plane, c) => plane.map((v, i) => f(v, other?.[c % other.length][i])));
    const operators: Record<string, () => Planes> = {
      Conv: () => convolve(x, second, third),
      Clip: () => second.data![0] === -1 ? replace(name, x) : each((v) => Math.min(1, Math.max(0, v))),
      Mul: () => each((v, w) => v * w),
      Add: () => each((v, w) => v + w),
      Identity: () => x,
    };
    assert(operator in operators, `the graph has a ${operator}`);
    values.set(name, operators[operator]());
  }
  return values.get(graph.outputs[0].name)!;
}

/** A clip's filter on the picture, and what its output adds to the result. Each has a plane for each channel. */
export interface Filter {
  analysis: Planes;
  synthesis: Planes;
}

/** Reads the filters out of the weights, as the impulse responses up to each clip and on from it. */
export function filtersOf(graph: Graph, channels: number): Filter[] {
  const responses = new Map<string, Planes[]>();
  for (let c = 0; c < channels; c++) {
    evaluate(graph, impulse(channels, c), (node, x) => {
      responses.set(node, [...responses.get(node) ?? [], x]);
      return zeros(x.length);
    });
  }
  return [...responses].flatMap(([clip, byChannel]) =>
    byChannel[0].map((_, j) => ({
      analysis: byChannel.map((planes) => planes[j].toReversed()),
      synthesis: evaluate(graph, zeros(channels), (node, x) => node === clip ? impulse(x.length, j) : zeros(x.length)),
    }))
  );
}
