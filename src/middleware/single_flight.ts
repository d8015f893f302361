import { ReanchorError } from "../errors.ts";

interface Flight<T> {
  /** When the work must have ended, as `Date.now()` gives it. Workers may drop a request without its clean-up. */
  ends: number;
  waiters: ((outcome: PromiseSettledResult<T>) => void)[];
}

/** Runs one computation for all who ask for the same key at the same time. */
export class SingleFlight<T> {
  readonly #flights = new Map<string, Flight<T>>();

  /**
   * Runs `work`, or waits for another caller's. If that caller hangs up, one of those who wait takes over.
   *
   * @param signal Ends the waiting.
   * @param seconds The longest that `work` can take.
   */
  async run(key: string, work: () => Promise<T>, signal: AbortSignal, seconds: number): Promise<T> {
    for (let flight; (flight = this.#flights.get(key)) && Date.now() <= flight.ends;) {
      const outcome = await outcomeOf(flight, signal);
      if (outcome.status === "fulfilled") return outcome.value;
      if (!(outcome.reason instanceof ReanchorError && outcome.reason.code === "cancelled")) throw outcome.reason;
    }
    const own: Flight<T> = { ends: Date.now() + 1000 * seconds, waiters: [] };
    this.#flights.set(key, own);
    const [outcome] = await Promise.allSettled([work()]);
    if (this.#flights.get(key) === own) this.#flights.delete(key);
    for (const wake of own.waiters) wake(outcome);
    if (outcome.status === "rejected") throw outcome.reason;
    return outcome.value;
  }
}

/** Each waiter has a promise of its own: on Workers, a promise belongs to the request that made it. */
function outcomeOf<T>({ waiters }: Flight<T>, signal: AbortSignal): Promise<PromiseSettledResult<T>> {
  return new Promise((resolve, reject) => {
    signal.throwIfAborted();
    signal.addEventListener("abort", () => reject(signal.reason));
    waiters.push(resolve);
  });
}
