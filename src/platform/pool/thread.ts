import { Worker } from "node:worker_threads";
import type { TileStep } from "../../restore/engine.ts";
import { type Answer, type Call, errorOf, type ResultOf, seal, type Sealed, type Stage, unseal } from "./messages.ts";

/** The package holds this folder as JavaScript. */
const ENTRY = new URL(import.meta.url.endsWith(".ts") ? "./worker.ts" : "./worker.js", import.meta.url);

export function spawnWorker(): Worker {
  // The host's flags are not for us, and one such as --input-type would stop the thread from starting.
  return new Worker(ENTRY, { execArgv: [] });
}

interface Pending {
  resolve(result: unknown): void;
  reject(error: unknown): void;
  onStep?(step: TileStep): void;
}

/** One worker thread, which takes one call at a time and keeps the process alive only while it has one. */
export class Thread {
  #pending?: Pending;
  #ended?: Promise<unknown>;

  /** @param onEnd Called once, when the thread has crashed or been ended. */
  constructor(private readonly worker: Worker, private readonly onEnd: () => void) {
    worker.on("message", (answer: Sealed<Answer>) => this.#hear(unseal(answer)));
    worker.on("error", (cause: Error) => this.end(new Error(`A worker thread crashed: ${cause.message}`, { cause })));
    worker.on("exit", (code) => this.end(new Error(`A worker thread exited with code ${code}.`)));
  }

  call<S extends Stage>(call: Call<S>, moved: ArrayBuffer[] = [], onStep?: Pending["onStep"]): Promise<ResultOf<S>> {
    return new Promise((resolve, reject) => {
      this.worker.postMessage(seal(call), moved);
      this.#pending = { resolve: resolve as Pending["resolve"], reject, onStep };
      this.worker.ref();
    });
  }

  /** Fails the present call with `reason`. */
  async end(reason: unknown): Promise<void> {
    if (!this.#ended) {
      // Deno tells of the exit from within terminate.
      this.#ended = Promise.resolve().then(() => this.worker.terminate());
      this.#pending?.reject(reason);
      this.#pending = undefined;
      this.onEnd();
    }
    await this.#ended;
  }

  #hear(answer: Answer): void {
    const pending = this.#pending;
    if (!pending) return;
    if ("step" in answer) return pending.onStep?.(answer.step);
    // After a failure that we did not foresee, such as a trap in WebAssembly, the thread's state is not trusted.
    if ("failure" in answer && !answer.failure.code) return void this.end(errorOf(answer.failure));
    this.#pending = undefined;
    this.worker.unref();
    if ("result" in answer) pending.resolve(answer.result);
    else pending.reject(errorOf(answer.failure));
  }
}
