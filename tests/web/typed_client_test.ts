import assert from "node:assert/strict";
import { fileURLToPath } from "node:url";
import generate, { astToString } from "openapi-typescript";
import ts from "typescript";
import { codeBlocks } from "../docs/examples.ts";
import { run, serve } from "./browser.ts";
import { PICTURE } from "./pictures.ts";

const MODULES = fileURLToPath(new URL("../../node_modules", import.meta.url));
/** The compiler reports any of these lines that it accepts, so types that say nothing would fail. */
const MISTAKES = `
async function mistakes() {
  // @ts-expect-error
  await client.GET("/v1/sharpen");
  // @ts-expect-error
  await client.POST("/v1/denoise", { params: { query: { preset: "quick" } }, body: "" });
  // @ts-expect-error
  await client.POST("/v1/denoise", { params: { query: { scale: 2 } }, body: "" });
  // @ts-expect-error
  (await client.GET("/v1/capabilities")).data?.limits.maxPixels.length;
}`;
const NODE = `declare module "node:fs/promises" { function readFile(path: string): Promise<Uint8Array<ArrayBuffer>>; }`;

Deno.test("the manual's client, generated from /openapi.json, passes a strict check and restores", async () => {
  await using service = await serve();
  const folder = await Deno.makeTempDir(), [example] = codeBlocks("docs/playground.md", "ts");
  try {
    const files = {
      "reanchor.d.ts": astToString(await generate(await (await fetch(`${service.origin}/openapi.json`)).text())),
      "node.d.ts": NODE,
      "client.mts": example.replace("http://localhost:8000", service.origin) + MISTAKES +
        `\nif (data.report.width !== 192) throw new Error("not three times as wide");`,
    };
    for (const [name, text] of Object.entries(files)) await Deno.writeTextFile(`${folder}/${name}`, text);
    await Deno.writeFile(`${folder}/small.png`, PICTURE);
    await Deno.symlink(MODULES, `${folder}/node_modules`);
    const program = ts.createProgram(Object.keys(files).map((name) => `${folder}/${name}`), {
      strict: true,
      skipLibCheck: true,
      types: [],
      target: ts.ScriptTarget.ES2022,
      module: ts.ModuleKind.NodeNext,
    });
    const complaints = [...ts.getPreEmitDiagnostics(program), ...program.emit().diagnostics];
    assert.deepEqual(complaints.map(({ messageText }) => ts.flattenDiagnosticMessageText(messageText, "\n")), []);
    await run(folder, "node", "client.mjs");
  } finally {
    await Deno.remove(folder, { recursive: true });
  }
});
