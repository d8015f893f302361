// On Cloudflare the clock stands still during computation, and inside a timer's callback it reads the time for which
// that timer was set (`IoContext::now` in workerd's src/workerd/io/io-context.c++). A chain of `setTimeout(0)` therefore
// never moves it, and no deadline, cancellation poll or heartbeat ever falls due.
import type { Yield } from "../../restore/yielding.ts";

declare const IdentityTransformStream: typeof TransformStream;

/** Billions of multiply-adds that the fastest cores do in a second. A timer set by this speed is already due. */
const FASTEST_CORE = 100;

/** Resumes from an event that is no timer, for which the runtime reads the time again. */
async function resumeFromStream(): Promise<void> {
  const { readable, writable } = new IdentityTransformStream();
  await Promise.all([writable.close(), readable.getReader().read()]);
}

/** Moves the clock, and runs the timers that have fallen due. If it will not move by itself, the work done moves it. */
export const yieldAndAdvanceClock: Yield = async (work) => {
  const before = Date.now();
  if ("IdentityTransformStream" in globalThis) await resumeFromStream();
  const uncounted = Math.round(1000 * work / FASTEST_CORE) - (Date.now() - before);
  await new Promise((resolve) => setTimeout(resolve, Math.max(0, uncounted)));
};
