import * as fc from "fast-check";
import assert from "node:assert/strict";
import type { Tensor } from "../../src/inference/session.ts";
import { assertSameRun, noise, open, stored, TestGraph } from "./graphs.ts";

/** A tensor of the graph; `scale` is its size over the input's. */
interface Known {
  name: string;
  channels: number;
  scale: number;
}

type Grow = (g: TestGraph, x: Known, peers: Known[], channels: number, flag: boolean) => Partial<Known> | undefined;

const either = (flag: boolean, a: string, b: string) => flag ? [a, b] : [b, a];
const scalar = (g: TestGraph, value: number) => g.constant([], Float32Array.of(value));

const withPeer = (operator: string): Grow => (g, x, peers, _, flag) => {
  const peer = peers.find(({ channels }) => channels === x.channels || channels === 1) ?? x;
  return { name: g.node(operator, either(flag, x.name, peer.name)) };
};

const GROWTHS: Grow[] = [
  (g, x, _, channels, flag) => ({ name: g.conv(x.name, x.channels, channels, 3, flag), channels }),
  (g, x, _, channels, flag) => ({ name: g.conv(x.name, x.channels, channels, 1, flag), channels }),
  (g, x, _, channels, flag) => {
    const sum = g.conv(x.name, x.channels, x.channels, channels % 2 ? 1 : 3);
    return { name: g.node("Add", either(flag, sum, x.name)) };
  },
  (g, x, _, channels, flag) => {
    if (x.scale < 0.5) return;
    return flag
      ? { name: g.conv(x.name, x.channels, channels, 2), channels, scale: x.scale / 2 }
      : { name: g.node("SpaceToDepth", [x.name], { blocksize: 2 }), channels: 4 * x.channels, scale: x.scale / 2 };
  },
  (g, x, _, channels, flag) => {
    if (x.scale > 1) return;
    const deep = g.conv(x.name, x.channels, 4 * channels, 1), mode = flag ? "DCR" : "CRD";
    return { name: g.node("DepthToSpace", [deep], { blocksize: 2, mode }), channels, scale: 2 * x.scale };
  },
  (g, x, _, channels) => {
    if (x.scale > 1) return;
    const inputs = [x.name, g.constant([x.channels, channels, 2, 2]), g.constant([channels])];
    return { name: g.node("ConvTranspose", inputs, { strides: [2, 2] }), channels, scale: 2 * x.scale };
  },
  (g, x, [peer = x]) => ({
    name: g.node("Concat", [x.name, peer.name], { axis: 1 }),
    channels: x.channels + peer.channels,
  }),
  (g, x) => ({ name: g.node("Relu", [x.name]) }),
  (g, x, _, __, flag) => ({ name: g.node("Clip", [x.name, flag ? "" : scalar(g, 0.05), scalar(g, 0.3)]) }),
  withPeer("Add"),
  withPeer("Sub"),
  withPeer("Mul"),
  (g, x, _, channels, flag) => {
    const shift = g.conv(g.node("Relu", [g.conv("condition", 3, 5, 1)]), 5, x.channels, 1);
    return { name: g.node(channels % 3 ? "Add" : "Mul", either(flag, x.name, shift)) };
  },
  (g, x, _, channels, flag) => {
    const constant = g.constant([[], [x.channels, 1, 1], [1, x.channels, 1, 1]][channels % 3]);
    return { name: g.node(channels % 2 ? "Add" : "Sub", either(flag, x.name, constant)) };
  },
];

async function compare(model: Uint8Array, inputs: Record<string, Tensor>, shapes: Record<string, number[]>) {
  const [session, oracle] = [await open(model, "simd"), await open(model, "wasm")];
  assert.equal(session.backend, "simd");
  // Whatever an earlier call left in memory must not matter.
  const poisoned = structuredClone(inputs);
  for (const { data } of Object.values(poisoned)) data.fill(NaN);
  await session.run(poisoned, {});
  await assertSameRun(session, oracle, inputs, shapes);
  await oracle.dispose();
}

Deno.test("simd equals onnxruntime-web on random graphs", async () => {
  const steps = fc.array(
    fc.record({
      grow: fc.nat(GROWTHS.length - 1),
      back: fc.constantFrom(1, 1, 1, 1, 2, 3),
      channels: fc.constantFrom(1, 3, 4, 5, 8, 12, 18),
      flag: fc.boolean(),
    }),
    { minLength: 4, maxLength: 12 },
  );
  const side = fc.integer({ min: 1, max: 7 }).map((quarter) => 4 * quarter);
  const property = fc.asyncProperty(steps, side, side, async (steps, height, width) => {
    const g = new TestGraph(), known: Known[] = [{ name: g.input("x", 3), channels: 3, scale: 1 }];
    g.input("condition", 3, 1, 1);
    known.push({ name: g.conv("x", 3, 4, 3), channels: 4, scale: 1 });
    for (const { grow, back, channels, flag } of steps) {
      const x = known.at(-back) ?? known[0], peers = known.filter((peer) => peer !== x && peer.scale === x.scale);
      const grown = GROWTHS[grow](g, x, peers.reverse(), channels, flag);
      if (grown) known.push({ ...x, ...grown });
    }
    const outputs = [...new Set([known.at(-1)!, known[known.length >> 1]])];
    const shapes = outputs.map(({ name, channels, scale }) => [name, [1, channels, height * scale, width * scale]]);
    const inputs = { x: noise([1, 3, height, width]), condition: noise([1, 3, 1, 1]) };
    await compare(g.model(...outputs.map(({ name }) => name)), inputs, Object.fromEntries(shapes));
  });
  await fc.assert(property, { seed: 7, numRuns: 150 });
});

Deno.test("a 3x3 convolution is right where tiles overhang, at every size from one pixel", async () => {
  const g = new TestGraph(), x = g.conv(g.input("x", 2), 2, 5, 1);
  const y = g.node("Relu", [g.node("Add", [g.conv(g.conv(x, 5, 9, 3), 9, 5, 3), x])]);
  const [session, oracle] = [await open(g.model(y), "simd"), await open(g.model(y), "wasm")];
  for (const height of [1, 2, 3, 4, 5, 6, 7, 12, 13, 61]) {
    for (const width of [1, 2, 3, 4, 5, 6, 7, 12, 13, 59]) {
      await assertSameRun(session, oracle, { x: noise([1, 2, height, width]) }, { [y]: [1, 5, height, width] });
    }
  }
  await oracle.dispose();
});

Deno.test("wide layers stay accurate", async () => {
  const g = new TestGraph();
  let x = g.conv(g.input("x", 3), 3, 128, 1);
  for (let i = 0; i < 2; i++) x = g.node("Add", [x, g.conv(g.node("Relu", [g.conv(x, 128, 128, 3)]), 128, 128, 3)]);
  await compare(g.model(x), { x: noise([1, 3, 20, 62]) }, { [x]: [1, 128, 20, 62] });
});

Deno.test("every finite float16 is read exactly", async () => {
  const halves = Uint16Array.from({ length: 65536 }, (_, i) => i).filter((bits) => (bits & 0x7c00) !== 0x7c00);
  const g = new TestGraph(), shape = [1, halves.length, 1, 1];
  const values = g.node("Cast", [g.node("Constant", [], { value: stored("", shape, halves) })], { to: 1 });
  const y = g.node("Mul", [g.node("Identity", [g.input("x", 1, 1, 1)]), values]), out = noise(shape);
  const session = await open(g.model(y), "simd");
  await session.run({ x: { shape: [1, 1, 1, 1], data: Float32Array.of(1) } }, { [y]: out });
  assert.equal(session.backend, "simd");
  assert.deepEqual(out.data, Float32Array.from(new Float16Array(halves.buffer)));
});
