import assert from "node:assert/strict";

/** The fenced blocks of one language in a page of the manual, such as `docs/http.md`. There must be some. */
export function codeBlocks(page: string, language: string): string[] {
  const text = Deno.readTextFileSync(new URL(`../../${page}`, import.meta.url));
  const blocks = [...text.matchAll(/^```(\w*)\n(.*?)^```$/gms)].filter((match) => match[1] === language);
  assert(blocks.length, `${page} has no ${language} block`);
  return blocks.map((match) => match[2]);
}
