// What a search's mask says of each pixel.

export const KNOWN = 0;
/** A hole that is left to another search, or to the solver. */
export const HOLE = 1;
/** A hole of this search that is filled only where it lies in a pattern. */
export const THIN = 2;
/** A hole of this search that is too wide for the solver. */
export const WIDE = 3;
export const FILLED = 4;

export const isUnknown = (state: number): boolean => state !== KNOWN && state !== FILLED;
