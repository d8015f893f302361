// The live memory of the Worker's isolate during direct requests, against its 128 MB. All go to one isolate in turn,
// so each row includes what those before it have left. It fails if a row does not fit beside a full queue.
//
//   deno run -A --v8-flags=--expose-gc bench/workers_memory.ts [--quick]
import { startWorker } from "../tests/platform/workers/workerd.ts";
import { engine } from "../tests/restore/support.ts";
import { addedBy } from "./workers/allocations.ts";
import { MEASURED, memoryGauge } from "./workers/gauges.ts";
import { encoded, picture } from "./workers/pictures.ts";
import { createRaster } from "../src/image/raster.ts";
import { ISOLATE_SETTINGS } from "../src/platform/cloudflare/limits.ts";
import { resultLayout } from "../src/restore/geometry.ts";
import { parseOptions } from "../src/restore/parse_options.ts";
import type { Task } from "../src/restore/tasks/table.ts";

type Case = [task: Task, width: number, height: number, format: "png" | "jpeg" | "webp", query: string];

const LIMIT = 128;
const MEGAPIXEL: Case[] = [
  ["denoise", 1000, 1000, "png", ""],
  ["deblur", 1000, 1000, "png", ""],
];
/** The hungriest methods, on the largest pictures that are let in. */
const EXTREMES: Case[] = [
  ["deblur", 1880, 1410, "png", ""],
  ["deblur", 1190, 880, "png", "preset=best&kernel=motion:11,0"],
  ["deblur", 1880, 1410, "png", "preset=best&kernel=motion:11,0"],
  ["deblur", 1880, 1410, "png", "solver=pnp-dys&prior=best&iterations=2&kernel=box:5"],
  ["deblur", 1190, 880, "png", "preset=converge&iterations=3&kernel=box:5"],
  ["deblur", 1880, 1410, "png", "preset=converge&iterations=3&kernel=box:5"],
  ["enhance", 1880, 1410, "jpeg", ""],
  ["upscale", 1120, 840, "jpeg", "detail=natural"],
  ["denoise", 960, 960, "webp", "format=webp"],
];

await using worker = await startWorker(MEASURED);
using gauge = await memoryGauge(worker);
await (await worker.fetch("/openapi.json")).bytes();
console.log(
  `At rest: ${(await gauge.live()).toFixed(0)} MB. Bodies, the running one's included, may take ${
    ISOLATE_SETTINGS.maxQueueBytes / 1e6
  }.\n`,
);
console.log(
  "| request | decoding and estimating, MB | solving | encoding | afterwards |\n| --- | --- | --- | --- | --- |",
);
for (const [task, width, height, format, query] of [...MEGAPIXEL, ...Deno.args.includes("--quick") ? [] : EXTREMES]) {
  const image = await encoded(
    await picture(width, height, task === "enhance" ? 12 : 4, task === "deblur" ? 11 : 1),
    format,
  );
  const sent = worker.fetch(`/v1/${task}?${query}`, { method: "POST", body: image });
  const [solving, reply] = await gauge.peak(sent, 1000), body = await reply.bytes(), after = await gauge.live();
  if (!reply.ok) throw new Error(new TextDecoder().decode(body));
  if (!JSON.parse(reply.headers.get("Restoration-Report")!).iterations) throw new Error(`${task} solved nothing`);

  const options = parseOptions(task, Object.fromEntries(new URLSearchParams(query)));
  const [preparing, { plan, picture: input }] = await addedBy(() => engine.prepare({ task, image, options }));
  const result = createRaster(resultLayout(plan));
  result.data.forEach((_, i) => result.data[i] = input.data[i % input.data.length]);
  const [writing] = await addedBy(() => engine.encode(result, {}, plan.output));
  const held = (image.length + input.data.length + result.data.length) / 1e6;
  // A picture of this size is decoded with the solver's memory let go, as it is afterwards.
  const peaks = [after + image.length / 1e6 + preparing, solving, after + held + writing];
  console.log(`| ${task} ${width}x${height} ${format} ${query} | ${[...peaks, after].map(Math.round).join(" | ")} |`);
  if (Math.max(...peaks) + (ISOLATE_SETTINGS.maxQueueBytes - image.length) / 1e6 > LIMIT) Deno.exitCode = 1;
}
