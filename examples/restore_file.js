// Restores a file under Node or Deno: node restore_file.js noisy.jpg clean.png
import { readFile, writeFile } from "node:fs/promises";
import process from "node:process";
import { createRestorer } from "reanchor";

const [input, output] = process.argv.slice(2);
const restorer = await createRestorer();
const { image, report } = await restorer.denoise(await readFile(input), {
  signal: AbortSignal.timeout(60_000),
  onProgress: ({ fraction }) => console.error(`${Math.round(100 * fraction)}%`),
});
await writeFile(output, image, { flag: "wx" });
console.log(`${report.width}x${report.height}, noise ${report.noise.value}`);
await restorer.dispose();
