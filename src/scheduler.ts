import { ReanchorError } from "./errors.ts";
import type { Settings } from "./config/settings.ts";

/** A request's stay in the queue, from its first byte to its answer. */
export interface Ticket {
  /** Aborts, with a `ReanchorError`, at the deadline or when the client hangs up. */
  readonly signal: AbortSignal;
  /** The time by which it must be answered, as `Date.now()` gives it. */
  readonly deadline: number;
  /** Counts more bytes of the body. @throws {ReanchorError} `busy` when the queue holds too many. */
  addBodyBytes(bytes: number): void;
  /** Waits, in order of asking, until fewer than `concurrency` requests run and `memory` bytes are free. */
  acquire(memory: number, concurrency: number): Promise<void>;
  /** Corrects the `memory` of `acquire`, once it is known. */
  setMemory(memory: number): void;
  /** For work that outlasts the deadline: the ticket counts as abandoned only after so many seconds from now. */
  extendLease(seconds: number): void;
  /** Shows that the work is still going on, so that the ticket is not taken for abandoned. */
  touch(): void;
  /** Aborts `signal` as a hang-up does. */
  cancel(): void;
  /** Frees all that the ticket took. It may be called twice. */
  leave(): void;
}

export type QueueSettings = Pick<Settings, "maxQueue" | "maxQueueBytes" | "maxMemory" | "deadline">;

interface Entry {
  /** When its work must have ended, as `Date.now()` gives it. */
  ends: number;
  /** Whether it was touched since it was last found overdue. */
  touched?: boolean;
  bytes: number;
  memory: number;
  stop(reason: ReanchorError): void;
}

/** Workers may end a request without running its clean-up, so a ticket this long past its end is taken back. */
const ABANDONED_MILLISECONDS = 30_000;

const total = (entries: Set<Entry>, key: "bytes" | "memory") =>
  [...entries].reduce((sum, entry) => sum + entry[key], 0);
const busy = (why: string) => new ReanchorError("busy", `The service is busy: ${why}. Try again shortly.`);
const stopping = () => new ReanchorError("unavailable", "The service is shutting down. Try again shortly.");

/** Bounds how many requests the service holds, how many of them run, and the memory that they take. */
export class Scheduler {
  readonly #entries: Set<Entry>;
  readonly #running: Set<Entry>;
  readonly #waiting: Map<Entry, { concurrency: number; start(): void }>;
  #closed = false;

  /** @param shared A scheduler whose queue this one joins, with bounds and a deadline of its own. */
  constructor(private readonly settings: QueueSettings, shared?: Scheduler) {
    this.#entries = shared ? shared.#entries : new Set();
    this.#running = shared ? shared.#running : new Set();
    this.#waiting = shared ? shared.#waiting : new Map();
  }

  get counts(): { held: number; waiting: number; running: number } {
    return { held: this.#entries.size, waiting: this.#waiting.size, running: this.#running.size };
  }

  /** @throws {ReanchorError} `unavailable` once the queue is closed. */
  checkOpen(): void {
    if (this.#closed) throw stopping();
  }

  /** @throws {ReanchorError} `busy` when the queue is full, and `unavailable` once closed. */
  enter(hangUp?: AbortSignal): Ticket {
    const { maxQueue, maxQueueBytes, deadline } = this.settings;
    this.checkOpen();
    this.#removeAbandoned();
    if (this.#entries.size >= maxQueue) throw busy(`its queue of ${maxQueue} requests is full`);

    const controller = new AbortController(), { signal } = controller;
    const timer = setTimeout(() => entry.stop(this.#late(entry)), 1000 * deadline);
    const gone = () => entry.stop(new ReanchorError("cancelled", "The client hung up."));
    const ticket: Ticket = {
      signal,
      deadline: Date.now() + 1000 * deadline,
      addBodyBytes: (bytes) => {
        entry.bytes += bytes;
        // A lone request is exempt from maxQueueBytes.
        const held = total(this.#entries, "bytes");
        if (held > maxQueueBytes && held > entry.bytes) throw busy(`its queue of ${maxQueueBytes} bytes is full`);
      },
      acquire: (memory, concurrency) =>
        new Promise((start, fail) => {
          signal.throwIfAborted();
          signal.addEventListener("abort", () => fail(signal.reason));
          entry.memory = memory;
          this.#waiting.set(entry, { concurrency, start });
          this.#advance();
        }),
      setMemory: (memory) => {
        entry.memory = memory;
        this.#advance();
      },
      extendLease: (seconds) => void (entry.ends = Date.now() + 1000 * seconds),
      touch: () => void (entry.touched = true),
      cancel: gone,
      leave: () => {
        clearTimeout(timer);
        hangUp?.removeEventListener("abort", gone);
        this.#remove(entry);
      },
    };
    const entry: Entry = { ends: ticket.deadline, bytes: 0, memory: 0, stop: (reason) => controller.abort(reason) };
    this.#entries.add(entry);
    if (hangUp?.aborted) gone();
    else hangUp?.addEventListener("abort", gone);
    return ticket;
  }

  /** Refuses new requests; those inside go on. */
  close(): void {
    this.#closed = true;
  }

  /** Ends the requests inside with a 503. */
  abort(): void {
    for (const entry of this.#entries) entry.stop(stopping());
  }

  /** On Workers each request has its own clock, so one that is overdue by ours may still be computing. */
  #removeAbandoned(): void {
    for (const entry of this.#entries) {
      if (Date.now() <= entry.ends + ABANDONED_MILLISECONDS) continue;
      if (entry.touched) Object.assign(entry, { touched: false, ends: Date.now() });
      else this.#remove(entry);
    }
  }

  #late(entry: Entry): ReanchorError {
    const limit = `the deadline of ${this.settings.deadline} s`;
    if (this.#waiting.has(entry)) {
      return new ReanchorError("unavailable", `The request waited in the queue past ${limit}. Try again shortly.`);
    }
    const what = this.#running.has(entry)
      ? `The work outlasted ${limit}. Send a smaller picture.`
      : `The request's body did not arrive within ${limit}.`;
    return new ReanchorError("out-of-time", what);
  }

  #remove(entry: Entry): void {
    for (const group of [this.#entries, this.#running, this.#waiting]) group.delete(entry);
    this.#advance();
  }

  #advance(): void {
    for (const [entry, { concurrency, start }] of this.#waiting) {
      const fits = total(this.#running, "memory") + entry.memory <= this.settings.maxMemory;
      if (this.#running.size > 0 && (this.#running.size >= concurrency || !fits)) return;
      this.#waiting.delete(entry);
      this.#running.add(entry);
      start();
    }
  }
}
