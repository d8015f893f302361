import type { RestoreRequest } from "../src/restore/prepare/prepare.ts";
import type { Progress } from "../src/restore/report.ts";
import { restore, type Restored } from "../src/restore/restore.ts";
import type { Ticket } from "../src/scheduler.ts";
import { directLimits } from "./direct_limits.ts";
import type { Service } from "./service.ts";

/** Requests that run at once for each core. Their tiles take turns, so a small picture does not wait for a large one. */
const REQUESTS_PER_CORE = 4;
/** A solver that can stop early leaves this share of its time for encoding. */
const ENCODING_SHARE = 0.15;

/** What it takes to answer a request directly. */
export type DirectService = Pick<Service, "engine" | "settings" | "scheduler" | "concurrency">;

/** Waits for the ticket's turn, and restores within its deadline. `memory` is what `memoryFor` gives. */
export async function restoreInTurn(
  service: DirectService,
  ticket: Ticket,
  { request, memory }: { request: RestoreRequest; memory: number },
  send?: (progress: Progress) => void,
): Promise<Restored> {
  const engine = await service.engine();
  await ticket.acquire(memory, service.concurrency ?? REQUESTS_PER_CORE * engine.parallelism);
  function onProgress(progress: Progress): void {
    ticket.touch();
    send?.(progress);
  }
  const deadline = ticket.deadline - ENCODING_SHARE * (ticket.deadline - Date.now());
  const limits = directLimits(service.settings, engine);
  return await restore(engine, { ...request, limits }, { signal: ticket.signal, onProgress, deadline });
}
