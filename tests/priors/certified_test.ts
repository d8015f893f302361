import assert from "node:assert/strict";
import { readOnnx } from "../../src/inference/onnx.ts";
import { diskAssets } from "../../src/platform/disk_assets.ts";
import { loadCatalogue } from "../../src/priors/catalogue.ts";
import { modelDenoiser } from "../../src/priors/denoiser.ts";
import { combine, dot } from "../../src/solvers/vector.ts";
import { assertClose, noise } from "../inference/graphs.ts";
import { CENTRE, type Filter, filtersOf, SIDE } from "./filters.ts";

const catalogue = await loadCatalogue({ assets: diskAssets, backend: "simd", threads: 1 });
const model = catalogue.models.get("certified")!;
const DEGREE = 6, GRID = 512;
const OPPONENT = [[1, 1, 1], [1, 0, -1], [1, -2, 1]].map((axis) => axis.map((v) => v / Math.hypot(...axis)));

function taps(planes: Float64Array[]) {
  const place = (i: number) => ({ x: i % SIDE - CENTRE, y: Math.floor(i / SIDE) - CENTRE });
  return planes.flatMap((plane, c) => [...plane].flatMap((value, i) => value ? [{ c, ...place(i), value }] : []));
}

const reachOf = ({ analysis }: Filter) => Math.max(...taps(analysis).flatMap(({ x, y }) => [x, y, -x, -y]));

/** A row of W, along orthonormal colour axes: a synthesis filter must be its analysis filter times some t > 0. */
function rowOf({ analysis, synthesis }: Filter): Float64Array[] {
  const [a, s] = [analysis, synthesis].map((planes) => Float64Array.from(planes.flatMap((plane) => [...plane])));
  const t = dot(a, s) / dot(a, a);
  assert(t > 0 && Math.hypot(...combine(a, t, a, -1, s)) < 1e-6 * Math.hypot(...s), "a filter is not its own adjoint");
  return (analysis.length === 1 ? [[1]] : OPPONENT).map((axis) =>
    analysis[0].map((_, i) => Math.sqrt(t) * axis.reduce((sum, share, c) => sum + share * analysis[c][i], 0))
  );
}

/** The block of WᵀW from axis p to axis q, as a filter. */
function gram(rows: Float64Array[][], p: number, q: number): number[][] {
  const sum = Array.from({ length: 2 * DEGREE + 1 }, () => Array(2 * DEGREE + 1).fill(0));
  for (const [from, to] of rows.map((row) => [taps([row[p]]), taps([row[q]])])) {
    for (const a of from) for (const b of to) sum[DEGREE + a.y - b.y][DEGREE + a.x - b.x] += a.value * b.value;
  }
  return sum;
}

/** Between the points of the grid, a trigonometric polynomial of degree n grows by at most 1/cos(πn/N) an axis. */
function peak(filter: number[][]): number {
  const wave = (part: (angle: number) => number, f: number) =>
    Float64Array.from(filter, (_, i) => part(2 * Math.PI * f * (i - DEGREE) / GRID));
  const [cos, sin] = [Math.cos, Math.sin].map((part) => Array.from({ length: GRID }, (_, f) => wave(part, f)));
  let most = 0;
  for (let u = 0; u < GRID; u++) {
    const [even, odd] = [cos[u], sin[u]].map((w) => Float64Array.from(filter, (row) => dot(Float64Array.from(row), w)));
    for (let v = 0; v < GRID; v++) most = Math.max(most, dot(even, cos[v]) - dot(odd, sin[v]));
  }
  return most / Math.cos(Math.PI * DEGREE / GRID) ** 2;
}

for (const [channels, file] of [[1, "certified_grey"], [3, "certified"]] as const) {
  const filters = filtersOf(readOnnx(await diskAssets.bytes(`./models/${file}.onnx`)), channels);
  const { session, manifest } = await model.open(channels), [width, height] = [19, 13];
  const denoise = modelDenoiser(session, manifest, { width, height, channels });

  Deno.test(`${file}.onnx has ‖W‖ ≤ 1, by the Fourier transform of its weights`, () => {
    assert(filters.every((filter) => 2 * reachOf(filter) <= DEGREE));
    const rows = filters.map(rowOf), axes = [...Array(channels).keys()];
    // Gershgorin's bound on the largest eigenvalue at every frequency.
    const size = (p: number, q: number) =>
      p === q ? peak(gram(rows, p, p)) : gram(rows, p, q).flat().reduce((sum, v) => sum + Math.abs(v), 0);
    const bound = Math.max(...axes.map((p) => axes.reduce((sum, q) => sum + size(p, q), 0)));
    assert(bound > 0.9 && bound <= 1, `‖W‖² is at most ${bound}`);
  });

  Deno.test(`${file}.onnx runs as x − Wᵀclip(Wx), up to the border and at any strength`, async () => {
    for (const strength of [2, 40]) {
      const x = noise([channels, height, width], 3, strength / 100).data.map((v) => v + 0.5), actual = x.slice();
      const [gain, expected] = [manifest.level! / strength, x.slice()];
      for (const filter of filters) {
        const [reach, analysis, synthesis] = [reachOf(filter), taps(filter.analysis), taps(filter.synthesis)];
        for (let top = reach; top < height - reach; top++) {
          for (let left = reach; left < width - reach; left++) {
            const at = (tap: { c: number; x: number; y: number }) =>
              (tap.c * height + top + tap.y) * width + left + tap.x;
            const response = gain * analysis.reduce((sum, tap) => sum + tap.value * (x[at(tap)] - 0.5), 0);
            for (const tap of synthesis) expected[at(tap)] -= tap.value * Math.min(1, Math.max(-1, response)) / gain;
          }
        }
      }
      await denoise(x, strength, actual);
      assertClose(actual, expected, 2e-5);
    }
  });

  Deno.test(`${file}.onnx keeps ‖Dx − Dy‖² ≤ ⟨Dx − Dy, x − y⟩, near and far`, async () => {
    for (const [seed, spread, apart] of [[1, 0.01, 0.01], [2, 0.1, 0.003], [3, 0.5, 0.5], [4, 5, 5]]) {
      const [x, step] = [spread, apart].map((scale, i) => noise([channels, height, width], seed + 9 * i, scale).data);
      const [Dx, Dy] = [x.slice(), x.slice()];
      await denoise(x, 15, Dx);
      await denoise(combine(x, 1, x, -1, step), 15, Dy);
      const change = combine(Dx, 1, Dx, -1, Dy);
      assert(dot(change, change) <= dot(change, step));
    }
  });
}
