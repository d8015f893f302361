import assert from "node:assert/strict";
import { parseOptions } from "../../src/restore/parse_options.ts";
import { engineWith, paint, run, scene } from "./support.ts";

Deno.test("options are read from text or taken as they are", () => {
  const typed = { noise: 2.5, scale: 3, kernel: "1", solver: "hppp", restart: "adaptive", beta: 5e-4 };
  assert.deepEqual(
    parseOptions("upscale", { ...typed, noise: " 2.5", scale: "3", beta: "5e-4", tau: undefined }),
    typed,
  );
  assert.deepEqual(parseOptions("upscale", typed), typed);
});

Deno.test("words are read in any case, and in their common spellings", () => {
  const given = { noise: "Auto", format: "JPG", solver: "HPPP", prior: "MyNet", iterations: "1", mu: "0" };
  const meant = { noise: "auto", format: "jpeg", solver: "hppp", prior: "MyNet", iterations: 1, mu: 0 };
  assert.deepEqual(parseOptions("denoise", given), meant);
  assert.equal(parseOptions("denoise", { format: "tif" }).format, "tiff");
  const inverts = (invert: string) => parseOptions("inpaint", { mask: new Uint8Array(), invert }).invert;
  assert.deepEqual(["True", "1", "on", "False", "0", "off"].map(inverts), [true, true, true, false, false, false]);
});

for (
  const [task, options, field, message] of [
    ["denoise", { task: "denoise" }, "task", /^(?!.*mask)/],
    ["denoise", { psf: "box:3" }, "psf", /"psf"\. The options of denoise are noise/],
    ["enhance", { x: 1 }, "x", /"x"\. The options of enhance are /],
    ["enhance", { wdith: 400 }, "wdith", /Did you mean width\?/],
    ["enhance", { w: 400 }, "w", /Did you mean width\?/],
    ["denoise", { noise: "on" }, "noise", /got "on"/],
    ["denoise", { noize: 5 }, "noize", /Did you mean noise\?/],
    ["denoise", { sigma: 5 }, "sigma", /Did you mean noise\?/],
    ["denoise", JSON.parse(`{"__proto__": 1}`), "__proto__", /no option "__proto__"/],
    ["denoise", { noise: "-1" }, "noise", /noise must be a number from 0 to 255, or "auto"; got "-1"/],
    ["denoise", { noise: "" }, "noise", /got ""/],
    ["denoise", { noise: "0x10" }, "noise", /got "0x10"/],
    ["denoise", { noise: NaN }, "noise", /got NaN/],
    ["denoise", { kernel: "box:3" }, "kernel", /denoise would ignore it/],
    ["upscale", { scale: 2.5 }, "scale", /2, 3 or 4, or on enhance 1; got 2.5/],
    ["denoise", { quality: 80 }, "quality", /png would ignore it/],
    ["denoise", { iterations: 5 }, "iterations", /ignored by preset fast/],
    ["denoise", { preset: "best", solver: "cp" }, "preset", /would be ignored/],
    ["denoise", { solver: "cp", mu: 1 }, "mu", /ignored by solver cp/],
    ["denoise", { solver: "cp", strength: 9 }, "strength", /with prior tv/],
    ["denoise", { solver: "grared-p3", beta: 1 }, "beta", /with a model/],
    ["denoise", { solver: "cp", tau: 0.57, s: 0.57 }, "tau", /‖K‖² is 8; got tau=0.57, s=0.57/],
    ["inpaint", { invert: true }, "invert", /no mask/],
  ] as const
) {
  Deno.test(`${task} refuses ${JSON.stringify(options)}`, () => {
    assert.throws(() => parseOptions(task, options), { code: "invalid-option", field, message });
  });
}

Deno.test("requests past a limit, or with parts that do not fit, are refused", async () => {
  const [strict, image] = [await engineWith({ maxPixels: 10_000, maxWork: 1, maxKernel: 91 }), paint({}, scene)];
  for (
    const [task, options, code, message] of [
      ["upscale", {}, "too-many-pixels", /128x128 at scale 2: 16384 pixels, and the limit is 10000/],
      ["denoise", { prior: "tv", iterations: 9000 }, "too-much-work", /74 billion.*fewer iterations/],
      ["denoise", { prior: "unheard" }, "invalid-option", /one of tv, fast, best.*"unheard"/],
      ["deblur", { kernel: "box:65" }, "invalid-kernel", /65x65, larger than the picture's 64x64/],
      ["deblur", { kernel: "box:93" }, "invalid-kernel", /91/],
    ] as const
  ) await assert.rejects(run(task, image, options, {}, strict), { code, message });
});
