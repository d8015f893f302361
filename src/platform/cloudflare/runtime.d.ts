/** Keeps the present request alive until `work` ends, for up to 30 s after its client has gone. */
export function waitUntil(work: Promise<unknown>): void;
