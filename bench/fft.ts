// A real 2D transform there and back: ours beside PFFFT (C compiled to WebAssembly SIMD) and fft.js.
// Both peers are 1D, so they transform rows, transpose, and transform columns; a line also times PFFFT's
// transforms alone, as if transposing were free.
// Usage: deno run -A bench/fft.ts
import createPffft from "@echogarden/pffft-wasm/simd";
import FFT from "fft.js";
import process from "node:process";
import { loadFft } from "../src/operators/fft.ts";
import { diskAssets } from "../src/platform/disk_assets.ts";

/** Leaves the plane as it was, up to rounding. */
type RoundTrip = (plane: Float32Array) => void;
type Floats = Float32Array | Float64Array;

const plan = await loadFft(diskAssets);
const pffft = await createPffft({
  wasmBinary: await diskAssets.bytes("./node_modules/@echogarden/pffft-wasm/dist/simd/pffft.wasm"),
});

function ours(side: number): RoundTrip {
  const fft = plan(side, side), spectrum = fft.spectrum();
  return (plane) => {
    fft.forward(plane, spectrum);
    fft.inverse(spectrum, plane);
  };
}

/** Transposes complex numbers, eight rows at a time for the cache's sake. */
function transpose(to: Floats, from: Floats, rows: number, columns: number): void {
  for (let top = 0; top < rows; top += 8) {
    for (let x = 0; x < columns; x++) {
      for (let y = top; y < Math.min(top + 8, rows); y++) {
        to[2 * (x * rows + y)] = from[2 * (y * columns + x)];
        to[2 * (x * rows + y) + 1] = from[2 * (y * columns + x) + 1];
      }
    }
  }
}

/** PFFFT packs a real line's spectrum into side / 2 complex numbers. Parting the first column is left out. */
function withPffft(side: number, transposes: boolean): RoundTrip {
  const real = pffft._pffft_new_setup(side, 0), complex = pffft._pffft_new_setup(side, 1), area = side * side;
  const [a, b, work] = [area, area, 2 * side].map((floats) => pffft._pffft_aligned_malloc(4 * floats));
  const lines = (setup: number, at: number, floats: number, direction: number) => {
    for (let line = at; line < at + 4 * area; line += 4 * floats) {
      pffft._pffft_transform_ordered(setup, line, line, work, direction);
    }
  };
  return (plane) => {
    const [first, second] = [a, b].map((at) => pffft.HEAPF32.subarray(at / 4, at / 4 + area));
    first.set(plane);
    lines(real, a, side, 0);
    if (transposes) transpose(second, first, side, side / 2);
    for (const direction of [0, 1]) lines(complex, transposes ? b : a, 2 * side, direction);
    if (transposes) transpose(first, second, side / 2, side);
    lines(real, a, side, 1);
    for (let i = 0; i < area; i++) plane[i] = first[i] / area;
  };
}

/** Two real rows go as one complex row, which is as much work as a real transform. */
function withFftJs(side: number): RoundTrip {
  const fft = new FFT(side), [a, b] = [0, 1].map(() => new Float64Array(side * side));
  const lines = (to: Float64Array, from: Float64Array, method: "transform" | "inverseTransform") => {
    for (let at = 0; at < from.length; at += 2 * side) {
      fft[method](to.subarray(at, at + 2 * side), from.subarray(at, at + 2 * side));
    }
  };
  return (plane) => {
    a.set(plane);
    lines(b, a, "transform");
    transpose(a, b, side / 2, side);
    lines(b, a, "transform");
    lines(a, b, "inverseTransform");
    transpose(b, a, side, side / 2);
    lines(a, b, "inverseTransform");
    plane.set(a);
  };
}

/** The least CPU time of each round trip, taking turns. */
function measure(side: number, trips: RoundTrip[]): number[] {
  const picture = new Float32Array(side * side).map((_, i) => i * i % 251 / 251);
  const least = trips.map(() => Infinity), repeats = Math.ceil(3e6 / side ** 2);
  for (let round = 0; round < 4; round++) {
    trips.forEach((trip, i) => {
      const plane = picture.slice(), start = process.cpuUsage();
      for (let n = 0; n < repeats; n++) trip(plane);
      const { user, system } = process.cpuUsage(start);
      least[i] = Math.min(least[i], (user + system) / 1000 / repeats);
      if (!plane.every((value, at) => Math.abs(value - picture[at]) < 1e-3)) throw new Error("a round trip is wrong");
    });
  }
  return least;
}

const PEERS = ["PFFFT", "PFFFT without transposing", "fft.js"];
console.log(`| side | our ms | ${PEERS.join(" | ")} |\n| --- | --- | --- | --- | --- |`);
for (const side of [256, 480, 1024, 1021]) {
  const peers: [string, RoundTrip][] = [];
  if (side % 32 === 0) {
    peers.push(["PFFFT", withPffft(side, true)], ["PFFFT without transposing", withPffft(side, false)]);
  }
  if (Number.isInteger(Math.log2(side))) peers.push(["fft.js", withFftJs(side)]);
  const [own, ...others] = measure(side, [ours(side), ...peers.map(([, trip]) => trip)]);
  const ratios = new Map(others.map((time, i) => [peers[i][0], `${(time / own).toFixed(1)}× as long`]));
  console.log(`| ${side} | ${own.toFixed(2)} | ${PEERS.map((name) => ratios.get(name) ?? "").join(" | ")} |`);
}
