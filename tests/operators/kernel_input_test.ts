import assert from "node:assert/strict";
import { Buffer } from "node:buffer";
import * as fc from "fast-check";
import { ReanchorError } from "../../src/errors.ts";
import type { Raster } from "../../src/image/raster.ts";
import type { Kernel } from "../../src/operators/kernel.ts";
import { kernelFromRaster, readKernel } from "../../src/operators/kernel_input.ts";

function assertKernel(kernel: Kernel, rows: number[][], label?: string): void {
  assert.deepEqual([kernel.width, kernel.height], [rows[0].length, rows.length], label);
  const sum = rows.flat().reduce((a, b) => a + b);
  rows.flat().forEach((weight, i) => assert.ok(Math.abs(kernel.data[i] - weight / sum) < 1e-6, label));
}

const refusal = (cause: RegExp) => (error: unknown) =>
  error instanceof ReanchorError && error.code === "invalid-kernel" && error.field === "kernel" &&
  error.message.includes("kernel") && cause.test(error.message);

Deno.test("every spelling of a matrix gives the same kernel", () => {
  const plain = "0.5 2 -0.25\n3 8 1";
  const spellings = [
    plain,
    "\ufeff0.5,2,-0.25\r\n3,8,1\r\n",
    "0.5 2 \u22120.25\r3\u00a08 1",
    "\n0.5;2;-0.25;\n;;;\n3;8;1;\n\n",
    "sep=;\n0,5;2;-0,25\n3;8;1",
    "0,5\t2\t-0,25\n3\t8\t1",
    "0,5 2,0 -0,25\n3 8 1",
    '"0,5","2","-0,25"\n"3","8","1"',
    ",,0.5,2,-0.25,\n,,3,8,1,",
    "5e-10 2E-9 -2.5D-10\n+3.e-9 8e-9 .1e-8",
    "5e306 2e307 -2.5e306\n3e307 8e307 1e307",
    "０．５ ２ －０．２５\n３ ８ １",
    "50% 200% -1/4\n3 8 1",
    "# savetxt [px]\n% MATLAB\n0.5 2 -0.25 # top\n3 8 1",
    "Kernel 5\nleft,middle,right\n0.5,2,-0.25\n3,8,1",
    ",0,1,2\n0,0.5,2,-0.25\n1,3,8,1",
    '"","V1","V2","V3"\n"1",0.5,2,-0.25\n"2",3,8,1',
    "ans =\n\n   1.0e-03 *\n\n   0.5   2   -0.25\n   3   8   1\n",
    "k = [0.5, 2, -0.25; 3, 8, 1] / 14.25;",
    "0.5 2 -0.25; 3 8 1",
    "[[ 0.5   2.\n  -0.25]\n [ 3.    8.    1.  ]]",
    "array([[ 0.5 ,  2.  , -0.25],\n       [ 3.  ,  8.  ,  1.  ]], dtype=float32)",
    "float k[2][3] = {{0.5, 2, -0.25}, {3, 8, 1},};",
    "[[0.5,2,-0.25],[3,8,1]]",
    '{"report":{"kernel":{"width":3,"matrix":[[0.5,2,-0.25],[3,8,1]]}}}',
    Buffer.from(`\ufeff${plain}`, "utf16le"),
    Buffer.from(`\ufeff${plain}`, "utf16le").swap16(),
    Buffer.from(plain, "utf16le"),
    Buffer.from(`# mesuré\n${plain}`, "latin1"),
  ];
  for (const source of spellings) assertKernel(readKernel(source, 9), [[0.5, 2, -0.25], [3, 8, 1]], String(source));
});

Deno.test("one row, one column and one number keep their shape", () => {
  for (const text of ["1 2 1", "1,2,1", "1;2;1", "[1, 2, 1]"]) assertKernel(readKernel(text, 9), [[1, 2, 1]], text);
  for (const text of ["1\n2\n1", "[1;2;1]", "[[1],[2],[1]]"]) assertKernel(readKernel(text, 9), [[1], [2], [1]], text);
  assertKernel(readKernel("7", 9), [[1]]);
});

Deno.test("ambiguous and impossible kernels are refused by their cause", () => {
  const cases: [string | Uint8Array | number[][], RegExp][] = [
    ["1 2\n3", /ragged: row 1 has 2 entries and row 2 has 1/],
    ["0 0\n0 0", /all zero/],
    ["1 nan\n1 1", /"nan" in row 1, column 2/],
    ["NaN NaN\n1 1", /"NaN" in row 1/],
    ["1,#DIV/0!\n1,#DIV/0!", /#DIV/],
    ["x 2 1\n2 4 2", /"x" in row 1/],
    ["about 0.5,2,1\n2,4,2", /"about 0.5" in row 1/],
    ["1,,1\n1,1,1", /empty cell/],
    ["1e999", /finite/],
    [[[1, NaN]], /NaN in row 1, column 2/],
    ["[[1,null]]", /null/],
    ["[[[1],[2]]]", /a list in row 1/],
    ["[[1 2 ... 3]]", /"\.\.\."/],
    ["[1 2 3]'", /after its last bracket/],
    ["[[1, 2], [3, 4", /bracket/],
    ["-1 0 1", /sums to 0/],
    ["-1 -2", /sums to -3/],
    ["", /no row of numbers/],
    ["kernels/shake 1.CSV", /is a file's name/],
    ["[]", /empty/],
    ["0,25;0,5;0,25", /ambiguous/],
    ["0,25\n0,5\n0,25", /ambiguous/],
    ["1,200\t30\n4\t5", /ambiguous/],
    ["0,1,2\n0.1,0.5,0.1\n0.1,0.1,0.1", /counts the columns/],
    ["id,a\n1,5\n2,9\n3,5", /counts the rows/],
    ["1 ".repeat(10), /too large: it is 10x1.* 9/],
    [new Uint8Array(1e5), /too large/],
    ["gaussian:1e9", /too large/],
    ["motion:1e300,45", /too large/],
    ["gaussian:1,6", /gaussian:1\.6/],
    ["gaussian", /gaussian:1\.6/],
    ["box:2.5", /whole/],
    ["disk:0", /above 0/],
    ["constructor:3", /gaussian, box, disk, motion/],
    [Buffer.from("\x93NUMPY\x01\x00", "latin1"), /binary/],
  ];
  for (const [source, cause] of cases) assert.throws(() => readKernel(source, 9), refusal(cause), String(cause));
});

Deno.test("a picture is read as light on black", () => {
  const picture = (colours: 1 | 3, alpha: boolean, data: number[], width = 2): Raster => {
    const height = data.length / width / (colours + Number(alpha));
    return { width, height, colours, alpha, depth: 8, data: Uint8Array.from(data) };
  };
  assertKernel(kernelFromRaster(picture(1, false, [10, 30]), 9), [[1, 3]]);
  assertKernel(kernelFromRaster(picture(3, true, [255, 255, 255, 51, 0, 255, 0, 255]), 9), [[3, 5]]);
  assertKernel(kernelFromRaster(picture(1, true, [0, 10, 0, 30]), 9), [[1, 3]]);
  assert.throws(() => kernelFromRaster(picture(1, true, [0, 255, 0, 255]), 9), refusal(/all zero/));
  assert.throws(() => kernelFromRaster(picture(1, false, [9, 9, 9, 9, 0, 9, 9, 9, 9], 3), 9), refusal(/invert/));
  assert.throws(() => kernelFromRaster(picture(1, false, [1, 1]), 1), refusal(/too large/));
});

Deno.test("any matrix survives any separator and line end", () => {
  const weight = fc.double({ min: 1e-9, max: 1e9, noNaN: true });
  const matrix = fc.integer({ min: 2, max: 6 }).chain((length) =>
    fc.array(fc.array(weight, { minLength: length, maxLength: length }), { minLength: 2, maxLength: 6 })
  );
  const [separator, end] = [fc.constantFrom(" ", "\t", ",", ", ", ";", "  "), fc.constantFrom("\n", "\r\n", "\r")];
  fc.assert(
    fc.property(matrix, separator, end, (rows, separator, end) => {
      const text = rows.map((row) => row.map((value) => value.toExponential()).join(separator)).join(end);
      assertKernel(readKernel(text, 9), rows);
      if (!separator.includes(",")) assertKernel(readKernel(text.replaceAll(".", ","), 9), rows);
    }),
    { seed: 1, numRuns: 300 },
  );
});

Deno.test("any input gives a valid kernel or a refusal", () => {
  const token = fc.constantFrom(
    ...'0 1 25 .5 - e e-320 e308 , ; [ ] { } " # % / = : nan x'.split(" "),
    " ",
    "\t",
    "\n",
  );
  const text = fc.array(token, { maxLength: 14 }).map((tokens) => tokens.join(""));
  const named = fc.tuple(fc.constantFrom("gaussian", "box", "disk", "motion"), fc.array(fc.double(), { maxLength: 2 }));
  fc.assert(
    fc.property(fc.oneof(text, text, fc.json(), fc.uint8Array(), named.map((parts) => parts.join(":"))), (source) => {
      let kernel: Kernel;
      try {
        kernel = readKernel(source, 9);
      } catch (error) {
        return refusal(/./)(error);
      }
      const { width, height, data } = kernel;
      return Math.max(width, height) <= 9 && data.length === width * height &&
        Math.abs(data.reduce((a, b) => a + b) - 1) < 1e-3;
    }),
    { seed: 2, numRuns: 4000 },
  );
});
