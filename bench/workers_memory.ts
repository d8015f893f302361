// The live memory of the Worker's isolate during direct requests, against its 128 MB. All go to one isolate in turn,
// so each row includes what those before it have left. It fails if a row does not fit beside a full queue.
//
//   deno run -A --v8-flags=--expose-gc bench/workers_memory.ts [--quick] [--update] [--heic PHOTO.heic]
//
// --quick measures only the phones' photographs, and --update writes the table into docs/cloudflare.md.
import { startWorker } from "../tests/platform/workers/workerd.ts";
import { engine } from "../tests/restore/support.ts";
import { addedBy } from "./workers/allocations.ts";
import { MEASURED, memoryGauge } from "./workers/gauges.ts";
import { encoded, picture } from "./workers/pictures.ts";
import { ISOLATE_SETTINGS } from "../src/platform/cloudflare/limits.ts";
import { parseOptions } from "../src/restore/parse_options.ts";
import type { Task } from "../src/restore/tasks/table.ts";

type Case = [name: string, task: Task, query: string, image: () => Promise<Uint8Array<ArrayBuffer>>];

const LIMIT = 128;
const [quick, update] = ["--quick", "--update"].map((flag) => Deno.args.includes(flag));
const heic = Deno.args.includes("--heic") ? Deno.args[Deno.args.indexOf("--heic") + 1] : undefined;
// At this quality chroma is halved, as a phone's is. Milder noise would not show in this picture once it is reduced.
const phone = await encoded(await picture(3000, 4000, 24), "jpeg", 89);
const shaken = (width: number, height: number) => async () => encoded(await picture(width, height, 4, 11), "png");

const PHONES: Case[] = [
  ["12-megapixel JPEG to 1200×1600 JPEG", "enhance", "height=1600", () => Promise.resolve(phone)],
  ["12-megapixel JPEG to 1600×2133 WebP", "enhance", "width=1600&format=webp", () => Promise.resolve(phone)],
  // The level is given, so that a clean photograph is denoised too.
  ...heic
    ? [
      ["A phone's HEIC to WebP, 1,600 across", "enhance", "width=1600&format=webp&noise=9", () =>
        Deno.readFile(heic)] as Case,
    ]
    : [],
];
/** The hungriest methods, on the largest pictures that they take with their usual tiles. */
const EXTREMES: Case[] = [
  ["Deblur with an estimated kernel, 3.5 megapixels", "deblur", "", shaken(2160, 1620)],
  ["Deblur with `best`, 1 megapixel", "deblur", "preset=best&kernel=motion:11,0", shaken(1190, 880)],
];

await using worker = await startWorker(MEASURED);
using gauge = await memoryGauge(worker);
await (await worker.fetch("/openapi.json")).bytes();
const rest = Math.round(await gauge.live());
const lines = ["| direct request | decoding and diagnosing | solving | encoding |", "| --- | --- | --- | --- |"];
console.log(`At rest: ${rest} MB.\n\n${lines.join("\n")}`);
for (const [name, task, query, file] of [...PHONES, ...quick ? [] : EXTREMES]) {
  const image = await file();
  const sent = worker.fetch(`/v1/${task}?${query}`, { method: "POST", body: image });
  const [solving, reply] = await gauge.peak(sent, 2000), body = await reply.bytes(), after = await gauge.live();
  if (!reply.ok) throw new Error(new TextDecoder().decode(body));
  if (!JSON.parse(reply.headers.get("Restoration-Report")!).iterations) throw new Error(`${task} solved nothing`);

  const options = parseOptions(task, Object.fromEntries(new URLSearchParams(query)));
  const [preparing, { plan, picture: result }] = await addedBy(() => engine.prepare({ task, image, options }));
  // No case enlarges, so the decoded picture stands in for the result.
  const [writing] = await addedBy(() => engine.encode(result, {}, plan.output));
  const held = result.data.length / 1e6;
  // A picture of this size is decoded with the solver's memory let go, as it is afterwards.
  const peaks = [after + image.length / 1e6 + preparing, solving, after + held + writing];
  lines.push(`| ${name} | ${peaks.map(Math.round).join(" | ")} |`);
  console.log(lines.at(-1));
  // The upload is let go once it is decoded, but it counts toward the queue's bytes until the answer.
  if (Math.max(...peaks) + (ISOLATE_SETTINGS.maxQueueBytes - image.length) / 1e6 > LIMIT) Deno.exitCode = 1;
}
if (update) {
  const page = new URL("../docs/cloudflare.md", import.meta.url), old = Deno.readTextFileSync(page);
  const measured = old.replace(/^\| direct request +\| decoding.*\n(\|.*\n)*/m, `${lines.join("\n")}\n`);
  Deno.writeTextFileSync(page, measured.replace(/(?<=At\srest\sthat\sis\s)\d+/, String(rest)));
}
