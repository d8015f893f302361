import assert from "node:assert/strict";
import { existsSync, readdirSync } from "node:fs";
import { startServer, temporaryFolder } from "../platform/server.ts";
import { largestDifference, paint, random, scene, withNoise } from "../restore/support.ts";
import { type Fetch, pixelsOf, png, post } from "../routes/client.ts";
import { ended, jobOf, pause } from "./client.ts";

// Not `deno task`, whose child would outlive the kill.
const SERVER = [Deno.execPath(), "run", "--allow-all", "main.ts"];
/** One is all solving, and the other all reading and writing. */
const OPTIONS = ["noise=15", "noise=0"];

/** How far each job that has not ended had come. */
function stagesIn(folder: string): string[] {
  if (!existsSync(`${folder}/jobs`)) return [];
  return readdirSync(`${folder}/jobs`).flatMap((id) => {
    const names = readdirSync(`${folder}/jobs/${id}`, { recursive: true }).join(" ");
    const parts = [...names.matchAll(/part-\d+-of-(\d+)/g)];
    if (/\bend\b/.test(names)) return [];
    if (!/\bjob\b/.test(names)) return "arriving";
    return !/plan/.test(names) ? "queued" : parts.length === Number(parts[0]?.[1]) ? "finishing" : "solving";
  });
}

/**
 * Kills a server again and again while jobs are submitted and fetched. Every accepted job must end as done, and every
 * result that is ever served must be a whole file, within one grey level of a direct request's.
 *
 * @param longest The most milliseconds from a start to its kill.
 */
export async function killRepeatedly(
  kills: number,
  size: { width: number; height: number },
  longest: number,
  seed = 1,
) {
  using folder = temporaryFolder();
  const env = { REANCHOR_DATA: folder.path, REANCHOR_THREADS: "2" }, next = random(seed);
  const image = await png(withNoise(paint({ ...size, colours: 3 }, scene), 15));
  const accepted = new Map<string, string>(), unfetched = new Set<string>(), served: [string, Uint8Array][] = [];
  const caught: Record<string, number> = {};

  async function collect(fetch: Fetch, id: string): Promise<void> {
    const reply = await fetch(`/v1/jobs/${id}/result`), bytes = await reply.bytes();
    assert([200, 409].includes(reply.status), `an accepted job's result gave ${reply.status}`);
    if (reply.status === 200 && unfetched.delete(id)) served.push([accepted.get(id)!, bytes]);
  }
  async function use(fetch: Fetch): Promise<never> {
    for (;; await pause(20)) {
      for (const id of unfetched) await collect(fetch, id);
      if (unfetched.size >= 3) continue;
      const options = OPTIONS[accepted.size % 3 ? 1 : 0];
      const { id } = await jobOf(fetch(`/v1/jobs?task=denoise&${options}`, post(image)), 202);
      accepted.set(id, options);
      unfetched.add(id);
    }
  }

  for (let kill = 0; kill < kills; kill++) {
    await using server = await startServer(env, SERVER);
    let killed = false;
    const client = use(server.fetch).catch((error) => {
      if (!killed || error instanceof assert.AssertionError) throw error;
    });
    // The first life lasts until there is a job to lose.
    while (accepted.size === 0) await Promise.race([client, pause(5)]);
    await Promise.race([client, pause(longest * next())]);
    killed = true;
    server.kill("SIGKILL");
    await Promise.all([server.exited, client]);
    for (const stage of stagesIn(folder.path)) caught[stage] = (caught[stage] ?? 0) + 1;
  }

  await using server = await startServer(env, SERVER);
  for (const id of accepted.keys()) {
    assert.equal((await ended(server.fetch, id)).state, "done");
    await collect(server.fetch, unfetched.add(id) && id);
  }
  for (const options of OPTIONS) {
    const direct = await pixelsOf(await server.fetch(`/v1/denoise?${options}`, post(image)));
    // Decoding checks every checksum of a PNG, and that it reaches its end.
    for (const [, bytes] of served.filter(([asked]) => asked === options)) {
      assert(largestDifference(await pixelsOf(bytes), direct) < 1.001, `a result for ${options} is not the direct one`);
    }
  }
  return { accepted: accepted.size, served: served.length, caught };
}
