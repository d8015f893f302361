/** The media ranges of an Accept header, in lower case and in their order, each with its weight (RFC 9110, 12.5.1). */
export function parseAccept(accept = ""): { type: string; q: number }[] {
  return accept.toLowerCase().split(",").map((range) => ({
    type: range.split(";")[0].trim(),
    q: Number(/;\s*q=([\d.]+)/.exec(range)?.[1] ?? 1),
  }));
}
