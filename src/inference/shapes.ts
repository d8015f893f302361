// Works out the reshaping that an exporter writes for open sides, for one size of the tensor that is reshaped.
import { elements } from "./failures.ts";
import type { Constant, GraphNode } from "./onnx.ts";

/** A tensor's shape, with its values if those are sides or axes. */
type Known = Pick<Constant, "shape" | "integers">;
type Rule = (inputs: Known[], attribute: (name: string) => number[] | undefined) => Known | undefined;

const list = (integers: number[]): Known => ({ shape: [integers.length], integers });

const arithmetic = (apply: (a: number, b: number) => number): Rule => ([a, b]) =>
  a.integers?.length === 1 && b.integers?.length === 1
    ? { shape: a.shape, integers: [apply(a.integers[0], b.integers[0])] }
    : undefined;

/** Those that change a tensor's shape, and leave its values in their order. */
export const RESHAPING: Record<string, Rule> = {
  Reshape([x, { integers: wanted }]) {
    if (!wanted) return undefined;
    // 0 keeps a side, and −1 takes what is left.
    const sides = wanted.map((side, axis) => side || x.shape[axis]);
    const shape = sides.map((side) => side === -1 ? -elements(x.shape) / elements(sides) : side);
    return elements(shape) === elements(x.shape) ? { ...x, shape } : undefined;
  },
  Unsqueeze([x, given], attribute) {
    const axes = given?.integers ?? attribute("axes") ?? [], rank = x.shape.length + axes.length, rest = [...x.shape];
    const isNew = (axis: number): boolean => axes.includes(axis) || axes.includes(axis - rank);
    return { ...x, shape: Array.from({ length: rank }, (_, axis) => isNew(axis) ? 1 : rest.shift()!) };
  },
  Squeeze([x, given], attribute) {
    const axes = given?.integers ?? attribute("axes"), rank = x.shape.length;
    const goes = (side: number, axis: number): boolean =>
      axes ? axes.includes(axis) || axes.includes(axis - rank) : side === 1;
    return { ...x, shape: x.shape.filter((side, axis) => !goes(side, axis)) };
  },
};

const RULES = new Map<string, Rule>(Object.entries(
  {
    ...RESHAPING,
    Shape: ([x], attribute) => list(x.shape.slice(attribute("start")?.[0], attribute("end")?.[0])),
    Gather: ([{ integers }, at]) =>
      integers && { shape: at.shape, integers: at.integers?.map((index) => integers.at(index)!) },
    Concat: (parts) => list(parts.flatMap(({ integers }) => integers ?? NaN)),
    Transpose: ([x], attribute) => ({ shape: attribute("perm")?.map((axis) => x.shape[axis]) ?? x.shape.toReversed() }),
    Cast: ([x]) => x,
    Mul: arithmetic((a, b) => a * b),
    Div: arithmetic((a, b) => Math.trunc(a / b)),
  } satisfies Record<string, Rule>,
));

const BINARY = ["Reshape", "Gather", "Mul", "Div"];

/** The shape of every tensor that follows from the constants and from the one called `name`. */
export function shapesFrom(
  nodes: GraphNode[],
  constants: Map<string, Constant>,
  name: string,
  shape: number[],
): Map<string, Known> {
  const known = new Map<string, Known>(constants).set(name, { shape });
  for (const { operator, inputs, outputs, attributes } of nodes) {
    const rule = RULES.get(operator), given = inputs.map((input) => known.get(input));
    if (!rule || given.length < (BINARY.includes(operator) ? 2 : 1) || given.includes(undefined)) continue;
    const attribute = (name: string) => [attributes.get(name)].find((value) => Array.isArray(value));
    const result = rule(given as Known[], attribute);
    if (result && outputs[0] !== name) known.set(outputs[0], result);
  }
  return known;
}
