import { clearTimeout, setTimeout } from "node:timers";
import { Worker } from "node:worker_threads";
import { log } from "../../log.ts";
import type { TileStep } from "../../restore/stages/kind.ts";
import {
  type Call,
  deserializeError,
  type Reply,
  type ResultOf,
  type Stage,
  unwrap,
  wrap,
  type Wrapped,
} from "./messages.ts";

/** The package holds this folder as JavaScript. */
const entry = (): URL => new URL(import.meta.url.endsWith(".ts") ? "./worker.ts" : "./worker.js", import.meta.url);

/** The process's flags are not passed on, since one such as --input-type would stop the thread from starting. */
export const spawnWorker = (): Worker => new Worker(entry(), { execArgv: [] });

/** The seconds for which a thread may be silent in a call, and in one that was told to stop, before it counts as stuck. */
export const STUCK_SECONDS = { working: 900, stopped: 30 };

interface ActiveCall {
  resolve(result: unknown): void;
  reject(error: unknown): void;
  onStep?(step: TileStep): void;
}

/** One worker thread, which takes one call at a time and keeps the process alive only while it has one. */
export class Thread {
  #active?: ActiveCall;
  #ended?: Promise<unknown>;
  #watchdog?: ReturnType<typeof setTimeout>;

  /** @param onEnd Called once, when the thread has crashed or been ended. */
  constructor(private readonly worker: Worker, private readonly onEnd: () => void) {
    worker.on("message", (reply: Wrapped<Reply>) => this.#onReply(unwrap(reply)));
    worker.on("error", (cause: Error) => this.end(new Error(`A worker thread crashed: ${cause.message}`, { cause })));
    worker.on("exit", (code) => this.end(new Error(`A worker thread exited with code ${code}.`)));
  }

  call<S extends Stage>(call: Call<S>, owned: ArrayBuffer[] = [], onStep?: ActiveCall["onStep"]): Promise<ResultOf<S>> {
    return new Promise((resolve, reject) => {
      this.worker.postMessage(wrap(call), owned);
      this.#active = { resolve: resolve as ActiveCall["resolve"], reject, onStep };
      this.worker.ref();
      this.expectReplyWithin(STUCK_SECONDS.working);
    });
  }

  /** Ends the thread unless it sends something in time. Deno cannot interrupt a stuck one, but the pool replaces it. */
  expectReplyWithin(seconds: number): void {
    clearTimeout(this.#watchdog);
    this.#watchdog = setTimeout(() => {
      log("error", "thread-stuck", { seconds });
      this.end(new Error(`A worker thread was silent for ${seconds} s, and has been replaced.`));
    }, 1000 * seconds).unref();
  }

  /** Fails the present call with `reason`. */
  async end(reason: unknown): Promise<void> {
    if (!this.#ended) {
      clearTimeout(this.#watchdog);
      // Deno tells of the exit from within terminate.
      this.#ended = Promise.resolve().then(() => this.worker.terminate());
      this.#active?.reject(reason);
      this.#active = undefined;
      this.onEnd();
    }
    await this.#ended;
  }

  #onReply(reply: Reply): void {
    const active = this.#active;
    if (!active) return;
    if ("step" in reply) {
      this.#watchdog?.refresh();
      return active.onStep?.(reply.step);
    }
    clearTimeout(this.#watchdog);
    // After a failure that we did not foresee, such as a trap in WebAssembly, the thread's state is not trusted.
    if ("failure" in reply && !reply.failure.code) return void this.end(deserializeError(reply.failure));
    this.#active = undefined;
    this.worker.unref();
    if ("result" in reply) active.resolve(reply.result);
    else active.reject(deserializeError(reply.failure));
  }
}
