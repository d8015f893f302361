import assert from "node:assert/strict";
import { line, rotation, shift, type Trace } from "../../bench/paper/toys.ts";

/** Each expected value is from an independent implementation, to the digits that are written. */
function assertEnds(traces: Record<string, Trace>, expected: Record<string, Partial<Record<keyof Trace, string>>>) {
  for (const [name, values] of Object.entries(expected)) {
    for (const [key, text] of Object.entries(values)) {
      const digits = text.split("e")[0].replace(".", "").length;
      assert.equal(traces[name][key as keyof Trace].at(-1)!.toExponential(digits - 1), text, `${name} ${key}`);
    }
  }
}

Deno.test("on the line, HPPP ends at its anchor's projection from any start, and PPP where its start takes it", async () => {
  for (const start of [[-6, 6], [0, 0], [6, -2], [4, 0]]) {
    for (const [anchor, end] of [[[12, 9], 3], [[0, 5], 1]] as const) {
      const [x, y] = await line(start, [...anchor]);
      assert(Math.hypot(x - end, y) < 0.02, `from ${start} toward ${anchor}: ${x}, ${y}`);
    }
  }
  assert.deepEqual([await line([-6, 6]), await line([4, 0])], [[1, 0], [4, 0]]);
});

Deno.test("the rotation gives the reference values", async () => {
  assertEnds(await rotation(), {
    "Picard": { distance: "5.92e-3" },
    "PPP(0.1)": { distance: "4.60e-2", residual: "2.23e-2" },
    "HPPP": { distance: "2.24e-2", residual: "1.40e-2" },
    "HPPP, restart 50": { distance: "2.47e-3", residual: "1.19e-3" },
  });
});

Deno.test("the shift in ℓ² gives the reference values", async () => {
  assertEnds(await shift(), {
    "PPP(0.5)": { distance: "8.76e-2", step: "9.8e-4" },
    "PPP(1)": { distance: "7.61e-2", step: "1.29e-3" },
    "PPP(1.8)": { distance: "7.01e-2", step: "1.81e-3" },
    "HPPP": { distance: "3.43e-2", step: "1.07e-4" },
  });
});
