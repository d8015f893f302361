import assert from "node:assert/strict";
import { delimiter, dirname } from "node:path";
import { paint, scene, streaked } from "../restore/support.ts";
import { clean, NOISY, png } from "../routes/client.ts";

/** Runs a script, which must succeed, and returns what it printed. */
export async function shell(cwd: string, script: string, more: Record<string, string> = {}): Promise<string> {
  const PATH = [`${cwd}/node_modules/.bin`, dirname(Deno.execPath()), Deno.env.get("PATH")].join(delimiter);
  const env = { PATH, NO_COLOR: "1", SCARF_ANALYTICS: "false", REANCHOR_BACKEND: "simd", ...more };
  const done = await new Deno.Command("bash", { args: ["-euo", "pipefail", "-c", script], cwd, env }).output();
  const [out, err] = [done.stdout, done.stderr].map((bytes) => new TextDecoder().decode(bytes));
  assert(done.success, `${script}\n${out}\n${err}`);
  return out;
}

/** Small pictures under the names that the manual's examples use. A format is read from the bytes, not the name. */
export async function layPictures(folder: string): Promise<void> {
  const files = {
    "noisy.jpg": NOISY,
    "photos/one.png": NOISY,
    "shaken.png": await png(streaked({ width: 64, height: 64 }, 5)),
    "scratched.png": await png(clean),
    "scratches.png": await png(paint({ width: 48, height: 40 }, (x) => x === 9 ? 255 : 0)),
    "small.png": await png(paint({ width: 16, height: 12 }, scene)),
  };
  Deno.mkdirSync(`${folder}/photos`, { recursive: true });
  for (const [name, bytes] of Object.entries(files)) Deno.writeFileSync(`${folder}/${name}`, bytes);
}
