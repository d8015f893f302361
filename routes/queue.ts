import { ReanchorError } from "../src/errors.ts";
import type { Settings } from "./settings.ts";

/** A request's stay in the queue, from its first byte to its answer. */
export interface Place {
  /** Aborts, with a `ReanchorError`, at the deadline or when the client hangs up. */
  readonly signal: AbortSignal;
  /** As `Date.now()` gives it. */
  readonly deadline: number;
  /** Counts more bytes of the body. @throws {ReanchorError} `busy` when the queue holds too many. */
  hold(bytes: number): void;
  /** Waits, in order of asking, until fewer than `lanes` requests run and `memory` bytes are free. */
  turn(memory: number, lanes: number): Promise<void>;
  /** For work that outlasts the deadline: the place counts as abandoned only after so many seconds from now. */
  keep(seconds: number): void;
  /** Aborts `signal` as a hang-up does. */
  cancel(): void;
  /** Frees all that the place took. It may be called twice. */
  leave(): void;
}

interface Stay {
  /** When its work must have ended, as `Date.now()` gives it. */
  ends: number;
  bytes: number;
  memory: number;
  stop(reason: ReanchorError): void;
}

/** Workers may end a request without running its clean-up, so a place this long past its end is taken back. */
const ABANDONED_MILLISECONDS = 30_000;

const total = (stays: Set<Stay>, key: "bytes" | "memory") => [...stays].reduce((sum, stay) => sum + stay[key], 0);
const busy = (why: string) => new ReanchorError("busy", `The service is busy: ${why}. Try again shortly.`);
const stopping = () => new ReanchorError("unavailable", "The service is shutting down. Try again shortly.");

/** Bounds how many requests the service holds, how many of them run, and the memory that they take. */
export class Queue {
  readonly #stays = new Set<Stay>();
  readonly #running = new Set<Stay>();
  readonly #waiting = new Map<Stay, { lanes: number; start(): void }>();
  #closed = false;

  constructor(private readonly settings: Pick<Settings, "maxQueue" | "maxQueueBytes" | "maxMemory" | "deadline">) {}

  get counts(): { held: number; waiting: number; running: number } {
    return { held: this.#stays.size, waiting: this.#waiting.size, running: this.#running.size };
  }

  /** @throws {ReanchorError} `unavailable` once the queue is closed. */
  checkOpen(): void {
    if (this.#closed) throw stopping();
  }

  /** @throws {ReanchorError} `busy` when every place is taken, and `unavailable` once closed. */
  enter(hangUp?: AbortSignal): Place {
    const { maxQueue, maxQueueBytes, deadline } = this.settings;
    this.checkOpen();
    for (const stay of this.#stays) if (Date.now() > stay.ends + ABANDONED_MILLISECONDS) this.#remove(stay);
    if (this.#stays.size >= maxQueue) throw busy(`its queue of ${maxQueue} requests is full`);

    const controller = new AbortController(), { signal } = controller;
    const timer = setTimeout(() => stay.stop(this.#late(stay)), 1000 * deadline);
    const gone = () => stay.stop(new ReanchorError("cancelled", "The client hung up."));
    const place: Place = {
      signal,
      deadline: Date.now() + 1000 * deadline,
      hold: (bytes) => {
        stay.bytes += bytes;
        // A request alone answers to maxBytes only.
        const held = total(this.#stays, "bytes");
        if (held > maxQueueBytes && held > stay.bytes) throw busy(`its queue of ${maxQueueBytes} bytes is full`);
      },
      turn: (memory, lanes) =>
        new Promise((start, fail) => {
          signal.throwIfAborted();
          signal.addEventListener("abort", () => fail(signal.reason));
          stay.memory = memory;
          this.#waiting.set(stay, { lanes, start });
          this.#advance();
        }),
      keep: (seconds) => void (stay.ends = Date.now() + 1000 * seconds),
      cancel: gone,
      leave: () => {
        clearTimeout(timer);
        hangUp?.removeEventListener("abort", gone);
        this.#remove(stay);
      },
    };
    const stay: Stay = { ends: place.deadline, bytes: 0, memory: 0, stop: (reason) => controller.abort(reason) };
    this.#stays.add(stay);
    if (hangUp?.aborted) gone();
    else hangUp?.addEventListener("abort", gone);
    return place;
  }

  /** Refuses new requests; those inside go on. */
  close(): void {
    this.#closed = true;
  }

  /** Ends the requests inside with a 503. */
  abort(): void {
    for (const stay of this.#stays) stay.stop(stopping());
  }

  #late(stay: Stay): ReanchorError {
    const limit = `the deadline of ${this.settings.deadline} s`;
    if (this.#waiting.has(stay)) {
      return new ReanchorError("unavailable", `The request waited in the queue past ${limit}. Try again shortly.`);
    }
    const what = this.#running.has(stay)
      ? `The work outlasted ${limit}. Send a smaller picture.`
      : `The request's body did not arrive within ${limit}.`;
    return new ReanchorError("out-of-time", what);
  }

  #remove(stay: Stay): void {
    for (const group of [this.#stays, this.#running, this.#waiting]) group.delete(stay);
    this.#advance();
  }

  #advance(): void {
    for (const [stay, { lanes, start }] of this.#waiting) {
      const fits = total(this.#running, "memory") + stay.memory <= this.settings.maxMemory;
      if (this.#running.size > 0 && (this.#running.size >= lanes || !fits)) return;
      this.#waiting.delete(stay);
      this.#running.add(stay);
      start();
    }
  }
}
