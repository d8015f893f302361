// The operators that take SIMD kernels in a workspace give what their plain loops give.
import * as fc from "fast-check";
import assert from "node:assert/strict";
import { addEnlarged, gaussianBlur, resample } from "../../src/operators/resample.ts";
import { diskAssets } from "../../src/platform/disk_assets.ts";
import { rotateLeft, tensorPacker } from "../../src/priors/tensor_packer.ts";
import { kernelsFor, VECTOR_MODULE, workspaces } from "../../src/solvers/workspace.ts";

const open = workspaces(await diskAssets.wasm(VECTOR_MODULE));
const side = fc.integer({ min: 1, max: 23 });
const shapes = fc.record({ width: side, height: side, channels: fc.constantFrom(1, 3) });
const options = { seed: 1, numRuns: 80 };

function picture(shape, zeros) {
  const data = zeros(shape.width * shape.height * shape.channels);
  data.forEach((_, i) => data[i] = Math.sin(i * i * 0.37));
  return { ...shape, data };
}

async function assertSameInWorkspace(compute) {
  const expected = compute((length) => new Float32Array(length));
  const { zeros, close } = await open(200_000), actual = compute(zeros);
  assert.ok(kernelsFor(actual));
  assert.equal(actual.length, expected.length);
  actual.forEach((value, i) => assert.ok(Math.abs(value - expected[i]) < 1e-5, `at ${i}: ${value}, ${expected[i]}`));
  close();
}

Deno.test("resampling, blurring and adding an enlargement", async () => {
  await fc.assert(
    fc.asyncProperty(shapes, side, side, (shape, width, height) =>
      assertSameInWorkspace((zeros) => {
        const small = picture(shape, zeros), result = gaussianBlur(resample(small, width, height), 1.5);
        addEnlarged(result, small, 0.5);
        return result.data;
      })),
    options,
  );
});

Deno.test("packing every view into a tensor, turning it, and reading it back", async () => {
  await fc.assert(
    fc.asyncProperty(shapes, fc.boolean(), fc.nat(3), (shape, transposed, turns) =>
      assertSameInWorkspace((zeros) => {
        const { data } = picture(shape, zeros), back = zeros(data.length);
        const packer = tensorPacker(shape, 4, { transposed, turns }, zeros), tensor = packer.tensor(3);
        for (let c = 0; c < 3; c++) packer.put(tensor, c, data, c % shape.channels, 2, -1);
        rotateLeft(tensor, packer.tensor(1).data);
        tensorPacker(shape, 4, { transposed, turns: turns + 1 }).readColours(back, tensor, 0.5, 0.5);
        back.forEach((value, i) => assert.ok(Math.abs(value - data[i]) < 1e-6));
        return tensor.data;
      })),
    options,
  );
});
