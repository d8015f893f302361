// Local workerd does not enforce the 128 MB of an isolate, so it is measured from outside. Linux only.
import type { Worker } from "../../tests/platform/workers/workerd.ts";

/** Measuring holds the work up, so it gets more time. */
export const MEASURED = { entry: "measured.js", inspect: true, vars: { REANCHOR_DEADLINE: "3600" } } as const;

/** Of the workerd process, which also plays R2 and Queues. */
export function cpuSeconds({ pid }: Worker): number {
  const [child] = Deno.readTextFileSync(`/proc/${pid}/task/${pid}/children`).trim().split(" ")
    .filter((child) => Deno.readTextFileSync(`/proc/${child}/comm`).startsWith("workerd"));
  const [user, system] = Deno.readTextFileSync(`/proc/${child}/stat`).split(" ").slice(13, 15).map(Number);
  return (user + system) / 100;
}

export interface MemoryGauge extends Disposable {
  /** Megabytes that are live in the Worker's isolate: its heap, its buffers and its WebAssembly memories. */
  live(): Promise<number>;
  /** The most of `live` while `work` runs. The isolate can be looked at only when it waits: between iterations. */
  peak<T>(work: Promise<T>, everyMilliseconds: number): Promise<[peak: number, result: T]>;
}

/** For a Worker that was started with `MEASURED`. */
export async function memoryGauge({ inspector, fetch }: Worker): Promise<MemoryGauge> {
  const socket = new WebSocket(`${inspector}/core:user:reanchor`);
  await new Promise((resolve) => socket.onopen = resolve);
  let id = 0;
  function ask(method: string, params?: object): Promise<Record<string, number>> {
    socket.send(JSON.stringify({ id: ++id, method, params }));
    return new Promise((resolve, reject) => {
      socket.onmessage = ({ data }) => {
        const reply = JSON.parse(data);
        if (reply.id === id) reply.error ? reject(new Error(reply.error.message)) : resolve(reply.result);
      };
    });
  }
  await ask("HeapProfiler.startSampling", { samplingInterval: 2 ** 30 });

  const tell = async (path: string): Promise<number> => (await fetch(path)).json();
  let countedByV8 = false;
  async function live(): Promise<number> {
    await tell("/hold");
    // workerd never answers collectGarbage, but reading a profile collects too. Buffers go a round later, and the work
    // may take a round to come to rest.
    for (let round = 0; round < 3; round++) await ask("HeapProfiler.getSamplingProfile");
    const { usedSize, embedderHeapUsedSize, backingStorageSize } = await ask("Runtime.getHeapUsage");
    const webAssembly = await tell("/release");
    return (usedSize + embedderHeapUsedSize + backingStorageSize + (countedByV8 ? 0 : webAssembly)) / 1e6;
  }
  const [before, ballast] = [await live(), await tell("/ballast?pages=500") / 1e6];
  countedByV8 = await live() - before > ballast / 2;
  await tell("/ballast?pages=0");
  return {
    live,
    async peak(work, everyMilliseconds) {
      let [most, ended] = [0, false];
      const watched = work.finally(() => ended = true);
      // A request that workerd has yet to read may be dropped while the inspector keeps it busy.
      await new Promise((resolve) => setTimeout(resolve, Math.min(everyMilliseconds, 1000)));
      do {
        most = Math.max(most, await live());
        await Promise.race([watched, new Promise((resolve) => setTimeout(resolve, everyMilliseconds))]);
      } while (!ended);
      return [most, await watched];
    },
    [Symbol.dispose]: () => socket.close(),
  };
}
