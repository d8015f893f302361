/** Lets timers and messages run between two stretches of computing. `work` is the last one's billions of multiply-adds. */
export type Yield = (work: number) => Promise<void>;

/** The longest that computing keeps timers and messages waiting, give or take one step. */
const YIELD_MILLISECONDS = 50;

/** Yields by the clock, for platforms whose clock runs during computation. */
export function yieldByClock(): Yield {
  let yielded = performance.now();
  return async () => {
    if (performance.now() - yielded < YIELD_MILLISECONDS) return;
    await new Promise((resolve) => setTimeout(resolve));
    yielded = performance.now();
  };
}
