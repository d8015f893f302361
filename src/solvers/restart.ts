/** Told each step's residual and the steps since the anchor last moved; says whether it moves now. */
export type RestartRule = (residual: number, sinceRestart: number) => boolean;

const SUFFICIENT = 0.2;
const NECESSARY = 0.8;
const LONGEST_SHARE = 0.1;
const SHORTEST = 3;

/**
 * The rule of restarted solvers for linear programs: restart when the residual has fallen far, when it has
 * fallen somewhat and starts to rise, or when this stretch has become a large share of the whole run.
 */
export function adaptiveRestart(): RestartRule {
  let [first, previous, total] = [Infinity, Infinity, 0];
  return (residual, sinceRestart) => {
    if (sinceRestart === 1) first = previous = residual;
    const rising = residual > previous;
    previous = residual;
    total++;
    if (sinceRestart < SHORTEST) return false;
    return residual <= SUFFICIENT * first || (rising && residual <= NECESSARY * first) ||
      sinceRestart >= LONGEST_SHARE * total;
  };
}
