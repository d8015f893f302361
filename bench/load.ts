// Loads a server of its own on the loopback, and fails if that misses a bound: deno run -A bench/load.ts [--quick]
// It reads memory from /proc, so it needs Linux. Throughput means something only on an idle machine.
import { setTimeout as pause } from "node:timers/promises";
import { ROOT, type Server, startServer } from "../tests/platform/server.ts";
import { paint, random, scene, withNoise } from "../tests/restore/support.ts";
import { claiming, NOISY, png, post } from "../tests/routes/client.ts";

const QUICK = Deno.args.includes("--quick");
const [CLIENTS, MOST_REQUESTS] = [32, 100_000];
const [LOAD_SECONDS, SCALING_SECONDS, MEMORY_REQUESTS] = QUICK ? [8, 4, 200] : [60, 15, 1000];
const PHOTO = await png(withNoise(paint({ width: 256, height: 256, colours: 3 }, scene), 20));
const HUGE = await claiming(50_000, 50_000);

/** Not by the task, so that the process whose memory is read is the server. */
const serverWith = (threads: number) =>
  startServer(
    { REANCHOR_THREADS: `${threads}`, REANCHOR_LOG: "false" },
    [Deno.execPath(), "run", "-A", "--v8-flags=--expose-gc", "main.ts"],
    ROOT,
  );

function verdict(what: string, figure: string, passed: boolean): void {
  console.log(`| ${what} | ${figure} | ${passed ? "yes" : "NO"} |`);
  if (!passed) Deno.exitCode = 1;
}

async function send({ fetch }: Server, path: string, body: BodyInit, signal?: AbortSignal): Promise<string> {
  try {
    const reply = await fetch(`/v1/${path}`, { ...post(body), signal });
    await reply.arrayBuffer();
    return String(reply.status);
  } catch {
    return signal?.aborted ? "hung up" : "broken connection";
  }
}

/** Runs `work` in so many loops, until the time or the count is used up. Returns how often it ran a second. */
async function repeat(loops: number, seconds: number, work: () => Promise<unknown>, most = MOST_REQUESTS) {
  const started = performance.now();
  let count = 0;
  await Promise.all(Array.from({ length: loops }, async () => {
    while (count < most && performance.now() - started < 1000 * seconds) await (count++, work());
  }));
  return 1000 * count / (performance.now() - started);
}

async function timed(work: () => Promise<unknown>): Promise<number> {
  const started = performance.now();
  await work();
  return performance.now() - started;
}

const quantile = (values: number[], share: number) =>
  values.toSorted((a, b) => a - b)[Math.ceil(share * values.length) - 1];

async function mixedLoad(): Promise<void> {
  await using server = await serverWith(2);
  const [next, outcomes, waits] = [random(1), {} as Record<string, number>, [] as number[]];
  const kinds = [
    () => send(server, "denoise", PHOTO),
    () => send(server, "deblur?kernel=gaussian:1.6", NOISY),
    () => send(server, "upscale?format=jpeg", NOISY),
    () => send(server, "denoise", PHOTO.slice(0, 5000)),
    () => send(server, "denoise", "not a picture"),
    () => send(server, "denoise", HUGE),
    () => send(server, "denoise?preset=best", PHOTO, AbortSignal.timeout(Math.floor(1000 * next()))),
  ];
  let unhealthy = 0;
  await Promise.all([
    repeat(CLIENTS, LOAD_SECONDS, async () => {
      const outcome = await kinds[Math.floor(next() * kinds.length)]();
      outcomes[outcome] = (outcomes[outcome] ?? 0) + 1;
    }),
    repeat(1, LOAD_SECONDS, async () => {
      waits.push(
        await timed(async () => unhealthy += +((await (await server.fetch("/health")).json()).status !== "ok")),
      );
      await pause(20);
    }),
  ]);
  const sound = Object.keys(outcomes).every((outcome) => /^(200|4..|hung up)$/.test(outcome));
  const tally = Object.entries(outcomes).map(([outcome, count]) => `${outcome}: ${count}`).join(", ");
  const alive = await send(server, "denoise", NOISY) === "200";
  verdict(`${CLIENTS} clients for ${LOAD_SECONDS} s get only 200 and 4xx`, tally, sound && alive);
  const slow = quantile(waits, 0.99);
  verdict("/health meanwhile, 99th percentile under 100 ms", `${slow.toFixed(1)} ms`, slow < 100 && !unhealthy);
  const refusal = await timed(() => send(server, "denoise", HUGE));
  verdict("A PNG that claims 50,000×50,000 is refused in under 100 ms", `${refusal.toFixed(1)} ms`, refusal < 100);
}

async function memory(): Promise<void> {
  await using server = await serverWith(2);
  const sizes: number[] = [], status = `/proc/${server.pid}/status`;
  let failed = 0;
  // The first third is left out, while the heaps find their size.
  await repeat(4, 600, async () => {
    if (await send(server, "denoise", NOISY) !== "200") failed++;
    sizes.push(Number(/VmRSS:\s*(\d+)/.exec(Deno.readTextFileSync(status))![1]) / 1024);
  }, 1.5 * MEMORY_REQUESTS);
  const measured = sizes.slice(-MEMORY_REQUESTS), fifth = MEMORY_REQUESTS / 5;
  const [early, late] = [measured.slice(0, fifth), measured.slice(-fifth)].map((part) => quantile(part, 0.5));
  const figure = `${early.toFixed(0)} MiB, then ${late.toFixed(0)} MiB`;
  verdict(`Memory grows under 10% over ${MEMORY_REQUESTS} requests`, figure, late < 1.1 * early && !failed);
}

async function throughput(threads: number): Promise<number> {
  await using server = await serverWith(threads);
  async function denoise(): Promise<void> {
    if (await send(server, "denoise", PHOTO) !== "200") throw new Error("a denoise failed");
  }
  await repeat(4, 60, denoise, 6 * threads);
  return await repeat(4, SCALING_SECONDS, denoise);
}

console.log("| bound | measured | met |\n| --- | --- | --- |");
await mixedLoad();
await memory();
const [one, two] = [await throughput(1), await throughput(2)];
const rates = `${(two / one).toFixed(2)}: ${two.toFixed(1)} and ${one.toFixed(1)} denoises of 256×256 a second`;
verdict("Two threads do at least 1.7 times the work of one", rates, two >= 1.7 * one);
