import assert from "node:assert/strict";
import { PbfWriter } from "pbf";
import { openSession } from "../../src/inference/open.ts";
import type { BackendName, Session, Tensor } from "../../src/inference/session.ts";
import { diskAssets } from "../../src/platform/disk_assets.ts";

type Field = [number, number | string | Uint8Array];
type Attributes = Record<string, number | number[] | string | Uint8Array>;

function message(...fields: Field[]): Uint8Array {
  const writer = new PbfWriter();
  for (const [field, value] of fields) {
    if (typeof value === "number") writer.writeVarintField(field, value);
    else if (typeof value === "string") writer.writeStringField(field, value);
    else writer.writeBytesField(field, value);
  }
  return writer.finish();
}

const repeated = (field: number, values: Field[1][]) => values.map((value): Field => [field, value]);

function attribute([name, value]: [string, Attributes[string]]): Uint8Array {
  if (Array.isArray(value)) return message([1, name], [20, 7], ...repeated(8, value));
  const [type, field] = typeof value === "number" ? [2, 3] : typeof value === "string" ? [3, 4] : [4, 5];
  return message([1, name], [20, type], [field, value]);
}

function port(name: string, shape?: (number | string)[], type = 1): Uint8Array {
  const sides = shape?.map((side) => message([typeof side === "number" ? 1 : 2, side]));
  const tensor = sides ? message([1, type], [2, message(...repeated(1, sides))]) : message([1, type]);
  return message([1, name], [2, message([1, tensor])]);
}

/** A TensorProto of float32, or of the bits of float16. */
export function stored(name: string, shape: readonly number[], data: Float32Array | Uint16Array): Uint8Array {
  const type = data instanceof Float32Array ? 1 : 10;
  return message(...repeated(1, [...shape]), [2, type], [8, name], [9, new Uint8Array(data.buffer)]);
}

/** Repeatable values within `scale` of 0. */
export function noise(shape: readonly number[], seed = 1, scale = 0.5): Tensor {
  const data = new Float32Array(shape.reduce((a, b) => a * b, 1));
  return { shape, data: data.map((_, i) => scale * Math.sin(seed * (i + 1) + i * i * 0.37)) };
}

/** Writes a small ONNX model. Methods return the name of what they add. */
export class TestGraph {
  readonly #fields: Field[] = [];

  #add(field: number, encode: (name: string) => Uint8Array, name = `v${this.#fields.length}`): string {
    this.#fields.push([field, encode(name)]);
    return name;
  }

  input(name: string, channels: number, height: number | string = "h", width: number | string = "w", type = 1): string {
    return this.#add(11, () => port(name, [1, channels, height, width], type), name);
  }

  constant(shape: number[], data?: Float32Array | Uint16Array, scale?: number): string {
    return this.#add(5, (name) => stored(name, shape, data ?? noise(shape, this.#fields.length, scale).data));
  }

  integers(...values: number[]): string {
    const bytes = new Uint8Array(BigInt64Array.from(values, BigInt).buffer);
    return this.#add(5, (name) => message([1, values.length], [2, 7], [8, name], [9, bytes]));
  }

  node(operator: string, inputs: string[], attributes: Attributes = {}): string {
    const rest = repeated(5, Object.entries(attributes).map(attribute));
    return this.#add(1, (name) => message(...repeated(1, inputs), [2, name], [4, operator], ...rest));
  }

  conv(x: string, inputs: number, outputs: number, size: number, bias = true, attributes?: Attributes): string {
    const weights = this.constant([outputs, inputs, size, size], undefined, 1.5 / size / Math.sqrt(inputs));
    attributes ??= size === 2 ? { strides: [2, 2] } : { pads: Array(4).fill(size >> 1) };
    return this.node("Conv", [x, weights, ...bias ? [this.constant([outputs])] : []], attributes);
  }

  model(...outputs: string[]): Uint8Array {
    return this.typedModel(1, ...outputs);
  }

  /** `type` is ONNX's code for the outputs' elements: 1 for float32, and 2 for uint8. */
  typedModel(type: number, ...outputs: string[]): Uint8Array {
    const graph = message(
      ...this.#fields,
      [2, "test"],
      ...repeated(12, outputs.map((name) => port(name, undefined, type))),
    );
    return message([1, 8], [8, message([2, 17])], [7, graph]);
  }
}

/** A small net that enlarges twice, as make_unshuffled.py exported it. */
export const unshuffled = (name: string): Uint8Array =>
  Deno.readFileSync(new URL(`fixtures/unshuffled_${name}.onnx`, import.meta.url));

export const open = (model: Uint8Array, backend: BackendName | "auto"): Promise<Session> =>
  openSession(model, { backend, threads: 1, assets: diskAssets });

export function assertClose(actual: Float32Array, expected: Float32Array, tolerance: number): void {
  const scale = expected.reduce((most, value) => Math.max(most, Math.abs(value)), 1);
  const error = expected.reduce((most, value, i) => Math.max(most, Math.abs(value - actual[i])), 0);
  assert.ok(error <= tolerance * scale, `differs by ${error} where values reach ${scale}`);
}

/** Holds a session's outputs, of the given shapes, to the oracle's. */
export async function assertSameRun(
  session: Session,
  oracle: Session,
  inputs: Record<string, Tensor>,
  shapes: Record<string, number[]>,
): Promise<void> {
  const [actual, expected] = [1, 2].map((seed) =>
    Object.fromEntries(Object.entries(shapes).map(([name, shape]) => [name, noise(shape, seed)]))
  );
  await session.run(inputs, actual);
  await oracle.run(inputs, expected);
  for (const name in shapes) assertClose(actual[name].data, expected[name].data, 1e-4);
}

/** A shipped model with schedules, and the tensors of a call. */
export async function shipped(id: string) {
  const manifest = JSON.parse(new TextDecoder().decode(await diskAssets.bytes(`./models/${id}.json`)));
  const call = (height: number, width: number) => {
    const picture = [1, 3, height, width], memory = [1, manifest.memory, height / 2, width / 2];
    const inputs = {
      image: noise(picture, 1),
      guide: noise(picture, 2),
      holes: noise([1, 1, height, width], 3),
      condition: noise([1, manifest.condition.length, 1, 1], 4),
      memory: noise(memory, 5),
    };
    return { inputs, shapes: { denoised: picture, next_memory: memory } };
  };
  return { model: await diskAssets.bytes(`./models/${manifest.file}`), call };
}
