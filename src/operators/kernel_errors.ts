import { ReanchorError } from "../errors.ts";

/** `cause` completes a sentence that starts with "The kernel". */
export function invalidKernel(cause: string): ReanchorError {
  return new ReanchorError("invalid-kernel", `The kernel ${cause}.`, "kernel");
}

export function checkKernelSize(width: number, height: number, maxSide: number): void {
  if (width <= maxSide && height <= maxSide) return;
  throw invalidKernel(`is too large: it is ${width}x${height}, and a side may be at most ${maxSide}`);
}
