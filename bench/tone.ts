// The CPU time to find and correct tone in 12 megapixels, beside that to decode and encode them as JPEG.
//
//   deno run --allow-read --allow-env bench/tone.ts
import process from "node:process";
import { blit, createRaster, type Raster } from "../src/image/raster.ts";
import { diskAssets } from "../src/platform/disk_assets.ts";
import { createLocalEngine } from "../src/restore/local_engine.ts";
import { parseOptions } from "../src/restore/parse_options.ts";
import { restore } from "../src/restore/restore.ts";

const [WIDTH, HEIGHT, RUNS] = [4000, 3000, 15];
const engine = await createLocalEngine({ assets: diskAssets, backend: "simd" }), { codecs } = engine.toolkit;
const decode = async (file: Uint8Array): Promise<Raster> =>
  (await codecs.decode(file, { field: "image", maxPixels: Infinity })).raster;
const encode = async (raster: Raster): Promise<Uint8Array> =>
  (await codecs.encode(raster, {}, { format: "jpeg", quality: 90 })).bytes;

/** A photograph, repeated, with each channel's samples scaled. */
function spoiled(photograph: Raster, gains: number[]): Raster {
  const piece = { ...photograph, data: photograph.data.map((value, i) => value * gains[i % 3]) };
  const raster = createRaster({ ...piece, width: WIDTH, height: HEIGHT });
  for (let y = 0; y < HEIGHT; y += piece.height) {
    for (let x = 0; x < WIDTH; x += piece.width) {
      const size = { width: Math.min(piece.width, WIDTH - x), height: Math.min(piece.height, HEIGHT - y) };
      blit(piece, { x: 0, y: 0, ...size }, raster, x, y);
    }
  }
  return raster;
}

/** The jobs take turns, so that a slow spell of the machine falls on each. */
async function leastMilliseconds(...jobs: (() => Promise<unknown>)[]): Promise<number[]> {
  const least = jobs.map(() => Infinity);
  for (let run = 0; run < RUNS; run++) {
    for (const [i, job] of jobs.entries()) {
      const before = process.cpuUsage();
      await job();
      const { user, system } = process.cpuUsage(before);
      least[i] = Math.min(least[i], (user + system) / 1000);
    }
  }
  return least;
}

const photograph = await decode(await diskAssets.bytes("./samples/stamped.jpg"));
console.log("| picture | repaired | tone, ms | decode and encode, ms | ratio |\n| --- | --- | --- | --- | --- |");
for (const [name, gains] of Object.entries({ cast: [0.6, 0.85, 1], dark: [0.25, 0.25, 0.25] })) {
  const image = spoiled(photograph, gains), file = await encode(image);
  const options = parseOptions("enhance", { repair: name === "cast" ? "colour" : "exposure,colour" });
  let repaired;
  const [tone, coding] = await leastMilliseconds(async () => {
    ({ repaired } = (await restore(engine, { task: "enhance", image, options })).report);
  }, async () => encode(await decode(file)));
  console.log(`| ${name} | ${repaired} | ${tone.toFixed(0)} | ${coding.toFixed(0)} | ${(tone / coding).toFixed(2)} |`);
}
