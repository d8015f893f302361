import { ReanchorError } from "../../errors.ts";

/** With one call in four failing, one operation in a million uses them all. */
const ATTEMPTS = 10;
const FIRST_DELAY_MILLISECONDS = 25;
/** R2 allows one write a second to a key. */
const WRITE_INTERVAL_MILLISECONDS = 1000;

/**
 * R2 ends a message with its code. 10001 is an internal error, 10043 is "service unavailable", 10013 and 10054 are
 * broken connections, and 0 is a failure that carried no code.
 */
const TRANSIENT =
  /\((0|10001|10013|10043|10054|10058)\)|Network connection lost|Internal (Server )?Error|Too Many Requests|overloaded/i;
const RATE_LIMITED = /\(10058\)/;

function isTransient(error: unknown): error is Error {
  return error instanceof Error && (TRANSIENT.test(error.message) || "retryable" in error && error.retryable === true);
}

/**
 * Calls a binding, and again with exponential backoff while it fails in a way that Cloudflare says will pass.
 *
 * @throws {ReanchorError} `unavailable` when the last attempt fails in that way. Other errors pass through.
 */
export async function withRetries<T>(call: (attempt: number) => Promise<T>): Promise<T> {
  for (let attempt = 1;; attempt++) {
    try {
      return await call(attempt);
    } catch (cause) {
      if (!isTransient(cause)) throw cause;
      if (attempt === ATTEMPTS) {
        const message =
          `The storage or the queue for jobs failed ${ATTEMPTS} times: ${cause.message}. Try again shortly.`;
        throw new ReanchorError("unavailable", message, undefined, { cause });
      }
      const backoff = Math.min(WRITE_INTERVAL_MILLISECONDS, FIRST_DELAY_MILLISECONDS * 2 ** (attempt - 1));
      const delay = RATE_LIMITED.test(cause.message) ? WRITE_INTERVAL_MILLISECONDS : backoff;
      await new Promise((resolve) => setTimeout(resolve, delay * (1 + Math.random() / 2)));
    }
  }
}
