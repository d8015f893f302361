import { toyFile } from "./toy_format.ts";
import assert from "node:assert/strict";
import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { planTargets } from "../../src/cli/targets.ts";
import { formatNames } from "../../src/image/formats/table.ts";
import { parseOptions } from "../../src/restore/parse_options.ts";
import { codecs, OPTIONS } from "./codecs/helpers.ts";

Deno.test("a format that is added to the table is read, written and offered", async () => {
  const file = toyFile(2, 1, 3, [1, 2, 3, 4, 5, 6]);
  const { raster } = await codecs.decode(file, OPTIONS);
  assert.deepEqual([...raster.data], [1, 2, 3, 4, 5, 6]);
  const written = await codecs.encode(raster, {}, parseOptions("denoise", { format: "toy" }));
  assert.deepEqual([written.bytes, written.mediaType], [file, "image/x-toy"]);
  assert.equal(planTargets(["in.png"], "out.toy", undefined, []).format, "toy");
});

Deno.test("outside a format's own files, its name is compared in at most three places", () => {
  const root = join(import.meta.dirname!, "../..");
  const name = `"(${formatNames().join("|")})"`;
  const comparison = new RegExp(`([!=]==|case) ${name}|${name} [!=]==`, "g");
  const found = ["src", "routes", "web/playground"]
    .flatMap((top) => readdirSync(join(root, top), { recursive: true }).map((path) => join(top, String(path))))
    .filter((path) => path.endsWith(".ts") && !path.startsWith("src/image/formats/"))
    .flatMap((path) => (readFileSync(join(root, path), "utf8").match(comparison) ?? []).map(() => path));
  assert.ok(found.length <= 3, found.join(", "));
});
