// The rules of HTTP caching (RFC 9110 and 9111) that the middleware keeps.

/** These describe the original's bytes. */
const OUTDATED =
  /^(content-(length|encoding|range|md5|digest)|accept-ranges|etag|last-modified|(repr-)?digest|x-goog-hash)$/;
/** These would let a browser or a CDN keep a reply. */
const CACHING = /^(.*cache-control|surrogate-control|expires)$/;

function without(headers: Headers, names: RegExp): Headers {
  return new Headers([...headers].filter(([name]) => !names.test(name)));
}

/** The headers of the site's reply that also hold for a reply in its place. */
export function inheritedHeaders({ headers }: Response): Headers {
  return without(headers, OUTDATED);
}

export function uncached(headers: Headers): Headers {
  const kept = without(headers, CACHING);
  kept.set("Cache-Control", "no-store");
  return kept;
}

export function addVary(headers: Headers, name: string): void {
  const listed = (headers.get("Vary") ?? "").toLowerCase().split(",").map((item) => item.trim());
  if (!listed.includes("*") && !listed.includes(name.toLowerCase())) headers.append("Vary", name);
}

const directs = ({ headers }: Response, directive: RegExp): boolean =>
  directive.test(headers.get("Cache-Control") ?? "");
const isPublic = (reply: Response): boolean => directs(reply, /\b(public|s-maxage)\b/i);

/** Whether the reply is for one visitor alone, so that nothing of it may be stored. */
export function isPrivate(request: Request, reply: Response): boolean {
  return directs(reply, /\b(private|no-store)\b/i) || reply.headers.has("Set-Cookie") ||
    Boolean(reply.headers.get("Vary")?.includes("*")) || request.headers.has("Authorization") && !isPublic(reply);
}

/**
 * A name that stands for the reply's bytes, if it has one: its URL and its strong ETag. Two visitors' pictures at one
 * URL could share a careless ETag, so there is none for a reply that may depend on who asks.
 */
export function identityOf(request: Request, reply: Response): string | undefined {
  const etag = reply.headers.get("ETag");
  const isPersonal = isPrivate(request, reply) || request.headers.has("Cookie") && !isPublic(reply);
  if (!etag?.startsWith('"') || isPersonal) return undefined;
  const varying = reply.headers.get("Vary")?.match(/[\w-]+/g) ?? [];
  return JSON.stringify([request.url, etag, ...varying.map((name) => request.headers.get(name))]);
}

/** Whether If-None-Match lists the tag, by the weak comparison. */
export function hasCopy({ headers }: Request, tag: string): boolean {
  const listed = headers.get("If-None-Match") ?? "";
  return listed.trim() === "*" || listed.includes(`"${tag}"`);
}
