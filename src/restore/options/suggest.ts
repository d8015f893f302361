import { closest, distance } from "fastest-levenshtein";

/** What other tools call our options. */
export const SYNONYMS: ReadonlyMap<string, string> = new Map(Object.entries({
  sigma: "noise",
  psf: "kernel",
  factor: "scale",
  steps: "iterations",
  model: "prior",
  w: "width",
  h: "height",
  q: "quality",
}));

const sorted = (word: string): string => [...word].sort().join("");

/** The option that an unknown name probably means: a synonym, or one within a slip or two of the keys. */
export function suggestOption(name: string, known: readonly string[]): string | undefined {
  const word = name.slice(0, 64).toLowerCase(), synonym = SYNONYMS.get(word);
  if (synonym && known.includes(synonym)) return synonym;
  const nearest = closest(word, known), slips = distance(word, nearest);
  // Two letters that changed places are one slip, though they are two edits.
  const swapped = slips === 2 && sorted(word) === sorted(nearest);
  return swapped || 3 * slips <= Math.max(word.length, nearest.length) ? nearest : undefined;
}
